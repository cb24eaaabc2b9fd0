"""Stata and SPSS files, whose values may carry labels."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from amsim.errors import InputError
from amsim.inputs.text import tidy

_SPSS, _STATA = re.compile(rb"\$FL[23]"), re.compile(rb"<stata_dta>|[h-s][\x01\x02]\x01")


def is_labelled(data: bytes) -> bool:
    return bool(_SPSS.match(data) or _STATA.match(data))


def read_labelled(data: bytes, source: str, **options: Any) -> tuple[pd.DataFrame, Any]:
    """The table, and pyreadstat's description of it."""
    import pyreadstat

    read = pyreadstat.read_sav if _SPSS.match(data) else pyreadstat.read_dta
    try:
        try:
            return read(io.BytesIO(data), **options)
        except (UnicodeError, pyreadstat.ReadstatError):  # older files often misstate their code page
            return read(io.BytesIO(data), encoding="latin1", **options)
    except Exception as error:  # the library raises many kinds on a damaged file
        raise InputError(f"{source} is damaged ({error}). Download it again, or save it as .csv.") from error


def value_text(value: object, single: bool = False) -> str:
    """In single precision, 10.4 is stored as 10.3999996."""
    if isinstance(value, float | int | np.number):
        return str(np.float32(value)).removesuffix(".0") if single else f"{value:.15g}"
    return tidy(str(value))


def column_texts(column: pd.Series, single: bool, number: type[str]) -> Sequence[str]:
    """Numbers are given the type `number`."""
    places, values = pd.factorize(column)
    texts = [(str if isinstance(value, str) else number)(value_text(value, single)) for value in values]
    texts.append("")  # a missing value's place is -1
    return [texts[place] for place in places.tolist()]
