"""Today's programmes are already in the data's averages. This takes them out, leaving the rates of a child with none.

Programmes reach children independently, unless one includes another or both are for malarious areas. Those so tied
make a family. A family divides children into a few classes, and mean effects multiply across families.
"""

from collections.abc import Callable
from itertools import pairwise, product

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from amsim.errors import NoSolutionError
from amsim.inputs.life_table import WIDTHS
from amsim.labels import AGE_EDGES, FIRST_POSTNEONATAL, FIRST_TREATED, INFECTION_COUNT, Array, Only
from amsim.model.child import Child
from amsim.model.eligibility import eligible_among
from amsim.model.hazards import DIRECT_CAUSES
from amsim.model.height import NARROWEST
from amsim.model.machinery.records import Records, as_numbers, as_records, blank
from amsim.model.machinery.sets import ProgrammeSet, members_of, set_of
from amsim.model.parameters import Constants, Effects, Rates
from amsim.model.programmes import clear_effects, take_up
from amsim.notes import Note

# An array's type names its axes. The last of the others is the numbers of one `Effects`. A stretch lies between two
# age limits, so no programme starts or stops within it.
ByClass = Array
ByGroup = Array
ByClassAndGroup = Array
ByClassAndStretch = Array

_MOST_CLASSES = 8
_TINY = 1e-300
# The infections that kill newborns without an episode, at a rate that effects on incidence multiply too.
_DIRECT = np.s_[..., :FIRST_POSTNEONATAL, [cause for cause in DIRECT_CAUSES if cause < INFECTION_COUNT]]


@frozen(eq=False)
class Classes:
    """Children by the programmes that cover them today."""

    shares: ByClass
    effects: Records[Effects]  # by class and age group, each over the mean effect


@frozen(eq=False)
class _Family:
    mean: ByGroup
    classes: Classes


class CoverageToday:
    def __init__(self, constants: Constants) -> None:
        self._families = [_family(constants, members) for members in _families_of(constants)]
        mean: ByGroup = as_numbers(blank(Effects, len(WIDTHS))) + 1
        for family in self._families:
            mean = mean * family.mean
        self.mean = as_records(Effects, mean)

    def classes(self, of: Callable[[Records[Effects]], Array]) -> Classes:
        """For a result that is not linear in some effects, and so cannot be had from their mean.

        The families in which those effects vary most are crossed, as far as a few classes allow. The rest count as
        their mean.
        """

        def variance(family: _Family) -> float:
            squares = (of(family.classes.effects) - 1) ** 2
            worst_age: ByClass = squares.reshape(len(squares), -1).max(axis=1)
            return float(family.classes.shares @ worst_age)

        shares: ByClass = np.ones(1)
        effects: ByClassAndGroup = np.ones_like(as_numbers(self.mean))[np.newaxis]
        for family in sorted(self._families, key=variance, reverse=True):
            own = family.classes
            if variance(family) > 1e-12 and (len(shares) == 1 or len(shares) * len(own.shares) <= _MOST_CLASSES):
                shares = np.outer(shares, own.shares).ravel()
                effects = np.concatenate([of_a_class * as_numbers(own.effects) for of_a_class in effects])
        return Classes(shares, as_records(Effects, effects))

    def take_out(self, rates: Records[Rates]) -> None:
        """`rates` is by year, sex and age group."""
        mean = self.mean
        if as_numbers(mean).min() <= 0:
            raise NoSolutionError(
                "a programme has an effect of 0 and covers everyone today, which leaves no cases. Change either."
            )
        for field in ("onset", "incidence", "mortality"):
            rates[field] /= mean[field]
        rates["mortality"][_DIRECT] /= mean["incidence"][_DIRECT]
        rates["infection_recovery"] /= mean["recovery"]
        self._take_out_of_stunting(rates)
        self._take_out_of_feeding(rates, "non_exclusive_feeding", range(FIRST_TREATED))
        self._take_out_of_feeding(rates, "discontinued_feeding", range(FIRST_TREATED, len(WIDTHS)))

    def _take_out_of_stunting(self, rates: Records[Rates]) -> None:
        severe, stunted, mild = np.moveaxis(rates["stunting_cutoffs"], -1, 0)
        moderate = (stunted - severe) / self.mean["moderate_stunting"]
        severe /= self.mean["severe_stunting"]
        stunted[:] = severe + moderate
        if (stunted > mild + 1e-12).any():
            raise NoSolutionError(
                "today's programmes would have made more mild stunting than there is. Lower their coverage, or their "
                "effect on stunting."
            )
        older = rates[:, :, FIRST_POSTNEONATAL:]
        older["stunting_quantiles"] = ndtri(older["stunting_cutoffs"].clip(NARROWEST, 1 - NARROWEST))

    def _take_out_of_feeding(self, rates: Records[Rates], field: str, groups: range) -> None:
        """Each class has the top cut-off times its effect, and no other cut-off above that."""
        classes = self.classes(lambda effects: effects[field])
        for (year, sex), group in product(np.ndindex(rates.shape[:2]), groups):
            own = rates["feeding_cutoffs"][year, sex, group]
            tops: ByClass = own[-1] * classes.effects[field][:, group]
            own[-1] /= self.mean[field][group]
            if tops.max() > 1 + 1e-12:
                raise NoSolutionError(Note("too_much_prevented", effect=field))
            if len(tops) > 1:
                knots = np.append(0, np.sort(tops))
                own[:-1] = np.interp(own[:-1], np.minimum(knots[:, None], tops) @ classes.shares, knots)


def _families_of(constants: Constants) -> list[list[list[int]]]:
    """Each is a list of lines, and a line is the programmes that share a percentile and cover someone today."""
    lines: dict[int, list[int]] = {}
    for index in members_of(constants.multiplying):
        programme = constants.programmes[index]
        if programme.coverage.baseline > 0:
            lines.setdefault(programme.stream, []).append(index)
    malarious = [line for line in lines.values() if set_of(line) & constants.only_for[Only.MALARIOUS]]
    return [[line] for line in lines.values() if line not in malarious] + ([malarious] if malarious else [])


def _intervals(constants: Constants, line: list[int]) -> list[tuple[float, ProgrammeSet]]:
    """Coverages cut the percentiles into intervals. Each has a width, and the programmes that reach it."""
    coverage = {index: constants.programmes[index].coverage.baseline for index in line}
    edges = np.unique([0, *coverage.values(), 1])
    return [
        (width, set_of([index for index in line if coverage[index] > lower]))
        for lower, width in zip(edges, np.diff(edges), strict=False)
    ]


def _family(constants: Constants, lines: list[list[int]]) -> _Family:
    ages = constants.age_limits[np.isfinite(constants.age_limits)]
    shares: dict[ProgrammeSet, float] = {}
    for intervals in product(*(_intervals(constants, line) for line in lines)):
        width, reached = np.prod([width for width, _ in intervals]), sum(reached for _, reached in intervals)
        elsewhere = reached & ~int(constants.only_for[Only.MALARIOUS])
        for share, programmes in ((constants.malarious_share, reached), (1 - constants.malarious_share, elsewhere)):
            shares[programmes] = shares.get(programmes, 0) + share * width
    weights: ByClass = np.array(list(shares.values()))
    effects: ByClassAndStretch = np.array([_effects_by_age(constants, programmes, ages[:-1]) for programmes in shares])

    # By age group and stretch: the group's share of time in the stretch.
    overlap = np.array([np.diff(ages.clip(start, end)) / (end - start) for start, end in pairwise(AGE_EDGES)])
    each: ByClassAndGroup = _averaged(effects, lambda numbers: overlap @ numbers)
    mean: ByGroup = _averaged(effects, lambda numbers: overlap @ np.tensordot(weights, numbers, axes=1))
    return _Family(mean, Classes(weights, as_records(Effects, each / np.maximum(mean, _TINY))))


def _effects_by_age(constants: Constants, reached: ProgrammeSet, ages: Array) -> Array:
    """By stretch, from the model's own rule, for a child whom these programmes reach all its life."""
    children = blank(Child, 1)
    child, found = children[0], []
    child.reached_at_baseline = constants.preventive
    clear_effects(child.effects)
    for child.age_reached in ages:
        take_up(constants, child, eligible_among(constants, child, reached))
        found.append(as_numbers(children["effects"].copy())[0])
    return np.array(found)


def _averaged(numbers: ByClassAndStretch, average: Callable[[Array], Array]) -> Array:
    """The one set of effects that gives the same cases, time ill and deaths as a mix of them, by age group.

    An episode's length is averaged over cases, and its mortality over time ill.
    """
    effects, mean = as_records(Effects, numbers), as_records(Effects, average(numbers))
    cases, lethality = effects["incidence"], effects["mortality"][..., :INFECTION_COUNT]
    time_ill = cases / effects["recovery"]

    def weighted(values: Array, weights: Array) -> Array:
        total = average(weights)
        return np.where(total > 0, average(values * weights) / np.maximum(total, _TINY), 1)

    mean["recovery"] = weighted(effects["recovery"], time_ill)
    mean["mortality"][..., :INFECTION_COUNT] = weighted(lethality, time_ill)
    mean["mortality"][_DIRECT] = weighted(lethality, cases)[_DIRECT]
    return as_numbers(mean)
