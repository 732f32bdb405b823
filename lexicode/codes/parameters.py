"""The minimum distance as a parameter."""

from lexicode.base.errors import InputError, brief, whole_number
from lexicode.grassmannian.shape import Shape

MAX_D = 2**31


def checked_distance(d: int) -> int:
    """Return `d` as an int, if it can be the distance of a constant-dimension code."""
    d = whole_number("d", d)
    if d % 2:
        raise InputError(
            f"d = {brief(d)} is odd: subspace distances here are even, twice the injection distance"
        )
    if not 2 <= d <= MAX_D:
        raise InputError(f"d must be from 2 to 2^31, not {brief(d)}")
    return d


def diameter(space: Shape) -> int:
    """The largest distance between two members. With a larger d, a code has one word."""
    return 2 * min(space.k, space.n - space.k)


def face_dimension(space: Shape, d: int) -> int:
    """t: two members are closer than d exactly when they share a t-dimensional subspace, a *face*."""
    return space.k - d // 2 + 1
