"""Equal at τ = 1."""

from rands_core.jit.lanes import floor
from rands_core.jit.rows import put, row
from rands_core.lockstep.pack import Form, Pack, entry


@entry
def round_robin(pack: Pack, form: Form, _: int) -> float:
    total = row(pack.total, 0)
    put(pack.choice, 0, total - floor(total / pack.k) * pack.k)
    return 0.0
