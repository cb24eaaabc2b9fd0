"""One draw of every input. A named quantity takes one quantile, keyed by its name, in all its sexes and ages."""

import hashlib
from collections.abc import Callable, Collection, Mapping

import numpy as np
from attrs import evolve, frozen
from scipy.special import expit, logit, ndtri

from amsim.errors import InputError, NoSolutionError
from amsim.inputs.packs.age_pattern import moved_to
from amsim.inputs.packs.pack import Pack
from amsim.inputs.packs.parameters import range_of
from amsim.inputs.tables.schema import PROPORTION, SCHEMAS
from amsim.inputs.tables.table import Table
from amsim.labels import INFECTIONS, RATE_NAMES, Array

BOUND = 1.96  # standard deviations from a value to its bounds
# How far wasting raises deaths other than by infections is one question, so its relative risks share a quantile.
BEYOND_INFECTIONS = "relative_risks.wasting.other_and_pem"
Quantiles = Callable[[str], float]  # a quantity's name to its standard normal quantile


@frozen(eq=False)
class Values:
    """Plain figures shaped like the pack's. Prevalences sum to 1, and mortality is by each of the model's causes."""

    pack: Pack
    tables: dict[str, Array]
    parameters: dict[str, float]

    def at(self, name: str, year: int) -> Array:
        """By sex, age group and label."""
        return self.pack.tables[name].at(self.tables[name], year)

    def taking(self, other: Pack, tables: Collection[str] = (), parameters: Collection[str] = ()) -> "Values":
        """With the central figures of another pack or layer, for the tables named and those parameters that differ."""
        pack = evolve(self.pack, tables=self.pack.tables | {name: other.tables[name] for name in tables})
        figures = central(pack).tables if tables else {}
        theirs = {name: it.value for name in parameters if (it := other.parameters[name]) != pack.parameters[name]}
        return Values(pack, self.tables | {name: figures[name] for name in tables}, self.parameters | theirs)


def random_quantiles(seed: int, draw: int, attempt: int) -> Quantiles:
    def quantile(name: str) -> float:
        digest = hashlib.blake2b(f"{seed}/{draw}/{attempt}/{name}".encode(), digest_size=6).digest()
        return float(ndtri((int.from_bytes(digest) + 0.5) / 2**48)) if draw else 0.0

    return quantile


def quantity_name(table: str, label: object) -> str:
    if table in ("births", "life_expectancy"):
        return table
    if label in RATE_NAMES[:3]:
        return "wasting_rates.onset"
    if table == "relative_risks" and str(label).startswith("wasting.") and str(label).split(".")[2] not in INFECTIONS:
        return BEYOND_INFECTIONS
    return "mortality.all" if label == "birth_related" else f"{table}.{label}"


def at_quantile(value: Array, lower: Array, upper: Array, quantile: Array | float, distribution: str) -> Array:
    """The value is the median, and each half is normal on the distribution's scale, with its bound 1.96 out.

    A half that touches the end of that scale, such as a rate's lower bound of 0, is taken on the plain scale.
    """
    bound, distance = np.where(quantile < 0, lower, upper), np.abs(quantile) / BOUND
    plain = value + (bound - value) * distance
    if distribution in ("normal", "fixed"):
        return plain
    there, back, top = (logit, expit, 1) if distribution == "logitnormal" else (np.log, np.exp, np.inf)
    with np.errstate(all="ignore"):
        curved = back(there(value) + (there(bound) - there(value)) * distance)
        usable = np.isfinite(there(value) + there(bound)) & (plain != value)
    return np.where(usable, curved, np.clip(plain, 0, top))


def column_for(draw: int, attempt: int, last_draw: int, columns: int) -> int | None:
    """A draw's own column, or on a later attempt a spare from the far end; None if no column is spare."""
    if attempt == 0:
        return draw - 1
    spare = columns - last_draw
    return columns - 1 - (draw - 1 + 100 * (attempt - 1) + (attempt - 1) ** 2) % spare if spare else None


def columns_for(pack: Pack, draw: int, attempt: int, last_draw: int) -> dict[str, int]:
    """The column that each table with draws of its own gives."""
    columns = {}
    for name, table in pack.tables.items():
        if draw and table.columns is not None:
            column = column_for(draw, attempt, last_draw, table.columns.shape[-1])
            if column is None:
                file = pack.files[name][0]
                raise InputError(
                    f"{file}: draw {draw} has no valid solution, and no column is spare. Ask for fewer draws."
                )
            columns[name] = column
    return columns


def sample(pack: Pack, quantiles: Quantiles, columns: Mapping[str, int]) -> Values:
    parameters = {}
    for name, given in pack.parameters.items():
        parameters[name] = given.value
        if given.lower < given.upper:
            value, lower, upper = np.array([given.value, given.lower, given.upper])
            drawn = at_quantile(value, lower, upper, quantiles(name), given.distribution)
            parameters[name] = float(np.clip(drawn, *range_of(name)))
    tables = {name: _sample_table(name, table, quantiles, columns.get(name)) for name, table in pack.tables.items()}
    tables["mortality"] = _by_cause(pack.tables["mortality"], tables["mortality"], "mortality" in columns)
    tables["mortality"] *= moved_to(pack.tables["mortality"], pack.age_pattern, parameters)[..., None]
    return Values(pack, tables, parameters)


def uncertain_quantities(pack: Pack) -> list[str]:
    """The names of all that a draw gives a quantile to."""
    names = [name for name, given in pack.parameters.items() if given.lower < given.upper]
    for name, table in pack.tables.items():
        varies = (table.upper - table.lower).max(axis=(0, 1, 2)) > 0
        names += [quantity_name(name, label) for label, it in zip(table.labels, varies, strict=True) if it]
    return list(dict.fromkeys(names))


def central(pack: Pack) -> Values:
    return sample(pack, lambda name: 0.0, {})


def _sample_table(name: str, table: Table, quantiles: Quantiles, column: int | None) -> Array:
    shares = name in SCHEMAS and SCHEMAS[name].kind == PROPORTION
    quantile = np.array([quantiles(quantity_name(name, label)) for label in table.labels])
    figures = at_quantile(table.value, table.lower, table.upper, quantile, "logitnormal" if shares else "lognormal")
    if name == "relative_risks":  # a lower bound of 1 for these means no effect, and wasting cannot protect
        from_none = (table.lower == 1) & [quantity_name(name, label) == BEYOND_INFECTIONS for label in table.labels]
        figures = np.where(from_none, np.maximum(figures, 1), figures)
    if table.columns is not None and column is not None:
        figures = np.where(np.isnan(table.columns[..., column]), figures, table.columns[..., column])
    if shares:
        figures /= np.maximum(figures.sum(axis=-1, keepdims=True), 1e-300)
    elif name == "birth_size":
        figures[:, :, 0] /= figures[:, :, 0].sum(axis=-1, keepdims=True)
    return figures


def _by_cause(table: Table, drawn: Array, by_column: bool) -> Array:
    """From `all` and the named causes to the named causes and `other`."""
    if by_column and table.columns is not None and not np.isnan(table.columns).any():
        other = drawn[..., 0] - drawn[..., 1:].sum(axis=-1)
        if other.min() < -1e-12:
            raise NoSolutionError("in the mortality table's draw, the named causes exceed all.")
        return np.concatenate([drawn[..., 1:], np.maximum(other, 0)[..., None]], axis=-1)
    given = table.value
    moved = np.divide(drawn[..., 0], given[..., 0], out=np.ones_like(given[..., 0]), where=given[..., 0] > 0)
    other = np.maximum(given[..., 0] - given[..., 1:].sum(axis=-1), 0)
    return np.concatenate([drawn[..., 1:-1], (given[..., -1] * moved)[..., None], (other * moved)[..., None]], axis=-1)
