"""Sets of programmes, each held as one integer with a bit for every member.

As with Python's sets, `a & b` is those in both and `a | b` those in either. `a & ~b` is those in `a` but not in `b`,
and the empty set is false.
"""

from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload

from amsim.model.machinery.jit import rule

ProgrammeSet = int
NO_PROGRAMMES = 0


@rule
def just(member: int) -> ProgrammeSet:
    return 1 << member


@rule
def just_if(member: int, wanted: bool) -> ProgrammeSet:
    return just(member) * wanted


@rule
def has(members: ProgrammeSet, member: int) -> bool:
    return members >> member & 1 == 1


def _lowest(members: ProgrammeSet) -> int:
    return int(members & -members).bit_length() - 1


@overload(_lowest)
def _compile_lowest(members):  # type: ignore[no-untyped-def]  # Numba matches this signature to the lambda's
    return lambda members: trailing_zeros(members)


@rule
def pop(members: ProgrammeSet) -> tuple[int, ProgrammeSet]:
    """One member, and the others. Compiled code goes through a set by `while left: member, left = pop(left)`."""
    return _lowest(members), members & (members - 1)


def members_of(members: ProgrammeSet) -> list[int]:
    return [member for member in range(int(members).bit_length()) if has(members, member)]


def set_of(members: list[int]) -> ProgrammeSet:
    return sum(map(just, set(members)))
