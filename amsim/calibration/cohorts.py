"""Birth cohorts of one sex on their way through the age groups.

One cohort is enough when nothing varies with the date. Seasons and trends take one for each month of birth.
"""

import numpy as np
from attrs import frozen

from amsim.calibration import states
from amsim.calibration.forward import COLUMNS, PIECE, follow, tabulate
from amsim.calibration.newborns import PERCENTILES, Newborns
from amsim.labels import AGE_EDGES, FEEDING_RANKS, FIRST_POSTNEONATAL, FIRST_TREATED, Array
from amsim.model.records import CHILD, blank


@frozen(eq=False)
class Passage:
    """What the cohorts did in one year and age group, by state of the equations."""

    years: Array
    flows: Array  # by hazard, then death by cause
    left: Array  # who was there at the end
    stunting_years: Array
    mass: Array
    stunting_edges: Array


def _edges(cuts: Array) -> Array:
    """Percentile edges of four categories, from the worst."""
    return np.concatenate([[0], cuts, [1]])


def _regrouping(old: Array, new: Array) -> Array:
    """The share of each old category that falls in each new one, both numbered from the best."""
    widths = np.diff(old)[..., None]
    overlap = np.minimum(old[..., 1:, None], new[..., None, 1:]) - np.maximum(old[..., :-1, None], new[..., None, :-1])
    return (overlap.clip(0) / np.maximum(widths, 1e-300))[..., ::-1, ::-1]


class Cohorts:
    def __init__(self, rules: Array, calendar: Array, born: Array, sizes: Array, newborns: list[Newborns]) -> None:
        """`sizes` and `newborns` are by rate year."""
        self.rules, self.calendar, self.born, self.newborns = rules, calendar, born, newborns
        self.moves = [states.moves(rules[0], treating) for treating in (False, True)]
        self.starts = np.append(-np.inf, calendar["end"][:-1])
        years = calendar["year"][np.searchsorted(calendar["end"], born, side="right")]
        first = np.array([each.wasting * size for each, size in zip(newborns, sizes, strict=True)])[years]
        # By cohort, kind, stunting, feeding and state. All begin in the best category, which spans every percentile.
        self.mass = np.zeros((*first.shape[:2], 4, FEEDING_RANKS, len(states.STATES)))
        self.mass[:, :, 0, 0] = first @ states.at_birth(rules[0])
        self.stunting_edges = np.tile(_edges(np.zeros(3)), (*first.shape[:2], 1))
        self.feeding_edges = np.tile(_edges(np.zeros(3)), (len(born), 1))
        self.offered = np.zeros(len(born), bool)


class Stage:
    """The cohorts that spend time in one rate year and age group, ready to be followed through it at trial rates."""

    def __init__(self, cohorts: Cohorts, year: int, group: int, feeding_cuts: Array) -> None:
        self.cohorts, self.group, self.newborns = cohorts, group, cohorts.newborns[year]
        self._cut_into_pieces(year)
        self.feeding_edges = _edges(feeding_cuts)
        regrouping = _regrouping(cohorts.feeding_edges[self.present], self.feeding_edges)
        self.mass = regrouping.swapaxes(1, 2)[:, None, None] @ cohorts.mass[self.present]
        if group == FIRST_TREATED:
            due = ~cohorts.offered[self.present]
            self.mass[due] = self.mass[due] @ states.at_six_months(cohorts.rules[0])

        # Once stunting has begun, kinds with the same onset risk are followed as one, and shared out again afterwards.
        risks, self.class_of_kind = self.newborns.onset_risk, np.arange(len(self.newborns.onset_risk))
        if group >= FIRST_POSTNEONATAL:
            risks, self.class_of_kind = np.unique(risks, return_inverse=True)
        self.merge = np.eye(len(risks))[self.class_of_kind].T
        stunted = np.arange(4) < (4 if group >= FIRST_POSTNEONATAL else 1)
        self.used = (
            np.ones(len(risks), bool)[:, None, None] & stunted[:, None] & (np.diff(self.feeding_edges)[::-1] > 0)
        )
        self.strata = blank(self.used.sum(), CHILD)
        risk, self.strata["stunting"], self.strata["feeding"] = np.nonzero(self.used)
        self.strata["onset_risk"], self.strata["birth_risk"], self.strata["group"] = risks[risk], 1, group

    def _cut_into_pieces(self, year: int) -> None:
        cohorts, first, last = self.cohorts, AGE_EDGES[self.group], AGE_EDGES[self.group + 1]
        moving = float(np.clip(cohorts.rules[0].wasting_start, first, last))
        self.moving_share = (last - moving) / (last - first)
        settings: dict[tuple[bytes, float], tuple[int, int]] = {}
        pieces = []
        for age, until in ((first, moving), (moving, last)):
            ends = np.minimum(cohorts.calendar["end"] - cohorts.born[:, None], until)
            years = ends - np.maximum(cohorts.starts - cohorts.born[:, None], age)
            for cohort, period in np.argwhere((years > 1e-12) & (cohorts.calendar["year"] == year)):
                key = (cohorts.calendar["multiplier"][period].tobytes(), age)
                setting, _ = settings.setdefault(key, (len(settings), period))
                pieces.append((cohort, setting, years[cohort, period]))
        self.pieces = np.array(pieces, PIECE)
        self.present, self.pieces["cohort"] = np.unique(self.pieces["cohort"], return_inverse=True)
        self.periods = cohorts.calendar[[period for _, period in settings.values()]]
        self.ages = np.array([age for _, age in settings])

    def follow(self, rates: Array) -> Passage:
        """`rates` holds one RATES record."""
        cohorts = self.cohorts
        edges = np.array([np.interp(_edges(rates[0].stunting_cuts), PERCENTILES, own) for own in self.newborns.below])
        regrouping = _regrouping(cohorts.stunting_edges[self.present], edges).swapaxes(2, 3)
        shape = self.mass.shape
        by_kind = (regrouping @ self.mass.reshape(*shape[:3], -1)).reshape(shape)
        merged = (self.merge @ by_kind.reshape(*shape[:2], -1)).reshape(shape[0], -1, *shape[2:])
        mass = np.ascontiguousarray(merged[:, self.used])

        hazards = np.empty((len(self.ages), *mass.shape[1:], COLUMNS))
        time = np.zeros(hazards.shape[:3])
        tabulate(cohorts.rules, rates, self.periods, self.ages, self.strata, states.STATES, hazards)
        follow(hazards, cohorts.moves[self.group >= FIRST_TREATED], self.pieces, mass, time)

        share = by_kind.sum(axis=-1) / np.maximum(merged.sum(axis=-1), 1e-300)[:, self.class_of_kind]
        merged[:, self.used] = mass
        return Passage(
            years=time.sum(axis=(0, 1)),
            flows=np.einsum("pks,pksh->sh", time, hazards),
            left=mass.sum(axis=(0, 1)),
            stunting_years=np.bincount(self.strata["stunting"], time.sum(axis=(0, 2)), minlength=4),
            mass=merged[:, self.class_of_kind] * share[..., None],
            stunting_edges=edges,
        )

    def settle(self, passage: Passage) -> None:
        """Move the cohorts on, to the end of this stage."""
        cohorts, present = self.cohorts, self.present
        cohorts.mass[present], cohorts.stunting_edges[present] = passage.mass, passage.stunting_edges
        cohorts.feeding_edges[present] = self.feeding_edges
        cohorts.offered[present] = self.group >= FIRST_TREATED
