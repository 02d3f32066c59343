"""Selection on a user's own simulator: `select_best`, and ask and tell."""

from rands_core.basics.lazy_names import on_first_use
from rands_core.basics.moved_modules import redirect

# Where the pickles of earlier releases look for things.
__getattr__ = on_first_use(__name__, dict.fromkeys(("Selection", "_replay"), ".ask_tell"))
redirect(
    __name__,
    designs="terms.designs",
    exact_posterior="results.exact_posterior",
    result="results.result",
    signatures="terms.signatures",
)
