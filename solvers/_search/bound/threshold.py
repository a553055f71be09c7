"""The L-th largest of a station's profits, from a guess that is usually near."""

from ..._links import Floats
from ..kernel import HUGE, inner

_MOST_STEPS = 12


@inner
def _largest(values: Floats, count: int, rank: int) -> float:
    """The `rank`-th largest of the first `count` values, counted from 0. Reorders them."""
    low, high = 0, count - 1
    while low < high:
        pivot, left, right = values[(low + high) // 2], low, high
        while left <= right:
            while values[left] > pivot:
                left += 1
            while values[right] < pivot:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left, right = left + 1, right - 1
        if rank <= right:
            high = right
        elif rank >= left:
            low = left
        else:
            break
    return values[rank]


@inner
def exact_threshold(profit: Floats, spare: Floats, usable: int, load: int, guess: float) -> float:
    """A threshold with at most `load` profits above it and at least `load` on or above it."""
    for _ in range(_MOST_STEPS):
        above = on = 0
        for i in range(profit.size):
            above += profit[i] > guess
            on += profit[i] == guess
        if above <= load <= above + on:
            return guess
        sign, missing = (1.0, above - load) if above > load else (-1.0, load - above - on)
        if missing > _MOST_STEPS:
            break
        nearest, limit = HUGE, sign * guess
        for i in range(profit.size):
            value = sign * profit[i]
            value = value if value > limit else HUGE
            nearest = value if value < nearest else nearest
        guess = sign * nearest
        if missing == 1:
            return guess
    for i in range(usable):
        spare[i] = profit[i]
    return _largest(spare, usable, load - 1)
