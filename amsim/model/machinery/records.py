"""Typed records: a class lists the fields, and the NumPy type that compiled code works on is derived from it.

Such a class is never instantiated. `blank(Child, 10)` makes ten records, whose fields are attributes both in Python and
in compiled code, and mypy checks their names against the class.
"""

from collections.abc import Iterator, Sized
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeVar, get_args, get_origin, get_type_hints, overload

import numpy as np

from amsim.labels import Array

Floats = Annotated[Array, "f8"]
Flags = Annotated[Array, "u1"]  # Numba has no arrays of booleans inside records
Counts = Annotated[Array, "u4"]
Integers = Annotated[Array, "i8"]
Category = Annotated[int, "u1"]  # a member of one of the enumerations in `labels`
Count = Annotated[int, "u4"]
Key = Annotated[int, "u8"]
_PLAIN = {float: "f8", int: "i8", bool: "?"}
_derived: dict[type, np.dtype[Any]] = {}


class Record:
    """The base of every class that lists a record's fields."""


Kind = TypeVar("Kind", bound=Record)


class Records(np.ndarray[Any, Any], Generic[Kind]):
    """For annotations alone: an array, whose elements mypy takes to be of one kind of record."""

    if TYPE_CHECKING:

        @overload  # type: ignore[override,no-overload-impl]
        def __getitem__(self, index: int | tuple[int, ...]) -> Kind: ...
        @overload
        def __getitem__(self, index: Any) -> Any: ...
        def __iter__(self) -> Iterator[Kind]: ...  # type: ignore[override]


def per(*axes: int | Sized) -> Any:
    """Make a field an array, with an axis for each of these lengths, enumerations or lists of labels."""
    return tuple(axis if isinstance(axis, int) else len(axis) for axis in axes)


def dtype_of(kind: type) -> np.dtype[Any]:
    if kind not in _derived:
        _derived[kind] = _derive(kind)
    return _derived[kind]


def _derive(kind: type) -> np.dtype[Any]:
    fields = []
    for name, hint in get_type_hints(kind, include_extras=True).items():
        if get_origin(hint) is Annotated:
            storage = get_args(hint)[1]
        elif hasattr(hint, "__origin__"):
            storage = dtype_of(get_args(hint)[0])
        else:
            storage = _PLAIN.get(hint) or dtype_of(hint)
        fields.append((name, storage, getattr(kind, name, ())))
    return np.dtype((np.record, np.dtype(fields, align=True)))


def blank(kind: type[Kind], shape: int | tuple[int, ...]) -> Records[Kind]:
    records: Any = np.zeros(shape, dtype_of(kind))
    return records


def as_numbers(records: Array) -> Array:
    """Records that hold only floats, as the same memory with one more axis, so that they can be added or multiplied."""
    return records.view(np.float64).reshape(*records.shape, -1)


def as_records(kind: type[Kind], numbers: Array) -> Records[Kind]:
    records: Any = np.ascontiguousarray(numbers).view(dtype_of(kind))[..., 0]
    return records
