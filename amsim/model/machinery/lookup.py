"""Finding a value among a table's knots."""

from amsim.labels import Array
from amsim.model.machinery.jit import rule


@rule
def count_up_to(knots: Array, value: float) -> int:
    """How many of the ascending knots are at or below the value. Their number is a power of two, the last above it."""
    count, step = 0, len(knots) // 2
    while step:
        count += step * (knots[count + step - 1] <= value)
        step //= 2
    return count


@rule
def locate(knots: Array, value: float) -> tuple[int, float]:
    """The knot at or below a value and the fraction of the way to the next, held level beyond the ends."""
    index = max(count_up_to(knots, value) - 1, 0)
    return index, max(value - knots[index], 0.0) / (knots[index + 1] - knots[index])
