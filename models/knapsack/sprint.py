"""A short search in one compiled call. Most instances end sooner than Python could set up a longer one."""

import numpy as np

from hybrid.compiled import Ints, kernel

from .blocks import Blocks
from .menu import Options, add_copies, plain_stages
from .outline import hull_of, new_outline, outward_order
from .ratios import runtime_int
from .states import BEST, FINISHED, PEAK, WORK, advance, first_states, split_bound

# A sprint cannot be interrupted. These limits keep even its longest stage to a fraction of a second.
MOST_ITEMS = 1000
_WORK = 200_000
_MEMORY = 2**19


@kernel
def sprint(blocks: Blocks) -> tuple[bool, Ints, int, int, int]:
    """For plain blocks: whether they are solved, the best counts, their value, the work and the peak."""
    start, table = plain_stages(blocks)
    used = start[-1]
    options = Options(start, table[0, :used], table[1, :used], table[4, :used])
    hull = hull_of(options, blocks.capacity)
    states, trail, counters = first_states(hull)
    choice, never = hull.base.copy(), np.zeros(1, np.uint8)
    prune = runtime_int(1) > 0
    status, _, _ = advance(
        options, hull, new_outline(hull), outward_order(hull), states, trail, counters, choice,
        split_bound(hull), prune, runtime_int(_WORK), runtime_int(_MEMORY), never,
    )  # fmt: skip
    counts = np.zeros(len(blocks.weight), np.int64)
    add_copies(counts, choice, table[2, :used], table[3, :used])
    return status == FINISHED, counts, counters[BEST], counters[WORK], counters[PEAK]
