"""Selection on a user's own simulator: `select_best`, and ask and tell."""

from rands_core.basics.lazy_names import on_first_use

# The names that pickles of release 0.1 look for here.
__getattr__ = on_first_use(__name__, dict.fromkeys(("Selection", "_replay"), ".ask_tell"))
