"""Birth cohorts of one sex on their way through the age groups.

One cohort is enough when nothing varies with the date. Seasons and trends take one for each month of birth.
From the first birthday the age groups last whole years, in which every cohort meets every season, so one for each
quarter is enough, unless the seasons change sharply from month to month.
"""

import numpy as np
from attrs import frozen

from amsim.calibration import states
from amsim.calibration.forward import COLUMNS, PIECE, follow, tabulate
from amsim.calibration.newborns import Newborns
from amsim.labels import AGE_EDGES, FEEDING_RANKS, FIRST_POSTNEONATAL, FIRST_TREATED, Array, Stunting
from amsim.model.child import Child
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Constants, Period, Rates

_FIRST_POOLED, _MOST_UNEVEN = AGE_EDGES.index(1.0), 0.05


@frozen(eq=False)
class FollowUp:
    """What the cohorts did in one year and age group, by state of the equations."""

    person_years: Array
    events: Array  # by hazard, then death by cause
    survivors: Array  # who was there at the end
    stunting_years: Array  # by category of stunting instead
    detail: tuple[Array, Array]  # person-years and hazards, each by setting, profile and state
    entering: Array  # the occupancy at the start, by cohort and stratum
    leaving: Array  # and at the end, by cohort and profile
    stunting_edges: Array


def _edges(cutoffs: Array) -> Array:
    """Percentile edges of four categories, from the worst."""
    return np.concatenate([[0], cutoffs, [1]])


def _regrouping(old: Array, new: Array) -> Array:
    """The share of each old category that falls in each new one, both numbered from the best."""
    widths = (old[..., 1:] - old[..., :-1])[..., None]
    overlap = np.minimum(old[..., 1:, None], new[..., None, 1:]) - np.maximum(old[..., :-1, None], new[..., None, :-1])
    return (np.maximum(overlap, 0) / np.maximum(widths, 1e-300))[..., ::-1, ::-1]


def _events(person_years: Array, hazards: Array) -> Array:
    """Summed over settings and profiles, for each state."""
    states = person_years.shape[-1]
    by_state = person_years.reshape(-1, states).T[:, None] @ hazards.reshape(-1, states, COLUMNS).swapaxes(0, 1)
    return by_state[:, 0]


def quarters_suffice(seasons: Array) -> bool:
    """Whether every third month, from any start, has about the year's mean. Rates are then right to 0.3%."""
    return bool(np.abs(seasons.reshape(4, 3, -1).mean(axis=0) / seasons.mean(axis=0) - 1).max() <= _MOST_UNEVEN)


class Cohorts:
    def __init__(
        self,
        constants: Records[Constants],
        calendar: Records[Period],
        born: Array,
        sizes: Array,
        newborns: list[Newborns],
        by_quarter: bool,
    ) -> None:
        """`sizes` and `newborns` are by rate year."""
        self.constants, self.calendar, self.born, self.newborns = constants, calendar, born, newborns
        self.moves = [states.moves(constants[0], treating) for treating in (False, True)]
        self.starts = np.append(-np.inf, calendar["end"][:-1])
        years = calendar["year"][np.searchsorted(calendar["end"], born, side="right")]
        first = np.array([each.wasting * size for each, size in zip(newborns, sizes, strict=True)])[years]
        # By cohort, stratum, stunting, feeding and state. All begin in the best category, which spans every percentile.
        self.occupancy = np.zeros((*first.shape[:2], 4, FEEDING_RANKS, len(states.STATES)))
        self.occupancy[:, :, 0, 0] = first @ states.at_birth(constants[0])
        self.stunting_edges = np.tile(_edges(np.zeros(3)), (*first.shape[:2], 1))
        self.feeding_edges = np.tile(_edges(np.zeros(3)), (len(born), 1))
        self.offered = np.zeros(len(born), bool)
        self.multipliers = np.column_stack([calendar["onset_rr"], calendar["incidence_rr"]])
        # The cohort that each one joins on its first birthday: that of the middle month of its quarter.
        self.pool = np.arange(len(born)) // 3 * 3 + 1 if len(born) > 1 and by_quarter else np.arange(len(born))

    def join_pools(self, present: Array) -> None:
        """Add to these cohorts the others of their quarter."""
        for cohort in np.flatnonzero(np.isin(self.pool, present) & (self.pool != np.arange(len(self.pool)))):
            self.occupancy[self.pool[cohort]] += self.occupancy[cohort]
            self.occupancy[cohort] = 0


class Stage:
    """The cohorts that spend time in one rate year and age group, ready to be followed through it at trial rates."""

    def __init__(self, cohorts: Cohorts, year: int, group: int, feeding_cutoffs: Array) -> None:
        self.cohorts, self.group, self.newborns = cohorts, group, cohorts.newborns[year]
        self._cut_into_pieces(year)
        if group == _FIRST_POOLED:
            cohorts.join_pools(self.present)
        self.feeding_edges = _edges(feeding_cutoffs)
        self.fed = np.flatnonzero(np.diff(self.feeding_edges)[::-1] > 0)  # the categories in use
        regrouping = _regrouping(cohorts.feeding_edges[self.present], self.feeding_edges)[..., self.fed]
        self.occupancy = regrouping.swapaxes(1, 2)[:, None, None] @ cohorts.occupancy[self.present]
        if group == FIRST_TREATED:
            due = ~cohorts.offered[self.present]
            self.occupancy[due] = self.occupancy[due] @ states.at_six_months(cohorts.constants[0])

        # Once stunting has begun, strata with the same hazards are followed as one, and shared out again afterwards.
        traits = np.column_stack([self.newborns.onset_rr, self.newborns.recovery_rr, self.newborns.coverage_class])
        self.merged_into = np.arange(len(traits))
        if group >= FIRST_POSTNEONATAL:
            traits, self.merged_into = np.unique(traits, axis=0, return_inverse=True)
        self.merged_into = self.merged_into.ravel()  # NumPy 2.0.0 gives it a second axis
        self.merge = np.eye(len(traits))[self.merged_into].T
        self.stunted = len(Stunting) if group >= FIRST_POSTNEONATAL else 1  # how many categories are in use

        shape = (len(traits), self.stunted, len(self.fed))
        self.profiles = profiles = blank(Child, int(np.prod(shape)))
        stratum, profiles["stunting"], feeding = np.indices(shape).reshape(3, -1)
        profiles["feeding"] = self.fed[feeding]
        profiles["onset_rr"], profiles["recovery_rr"], coverage_class = traits[stratum].T
        profiles["birth_size_rr"], profiles["size_rr"], profiles["age_group"] = 1, 1, group
        profiles["effects"] = self.newborns.effects[coverage_class.astype(int), group]
        profiles["recovery_in_episode"] = profiles["effects"]["recovery"]

    def _cut_into_pieces(self, year: int) -> None:
        cohorts, first, last = self.cohorts, AGE_EDGES[self.group], AGE_EDGES[self.group + 1]
        moving = float(np.clip(cohorts.constants[0].wasting_start_age, first, last))
        self.moving_share = (last - moving) / (last - first)
        settings: dict[tuple[bytes, float], tuple[int, int]] = {}
        pieces: list[tuple[int, int, int, float]] = []
        followed = (cohorts.pool == np.arange(len(cohorts.pool))) | (self.group < _FIRST_POOLED)
        for age, until in ((first, moving), (moving, last)):
            ends = np.minimum(cohorts.calendar["end"] - cohorts.born[:, None], until)
            years = ends - np.maximum(cohorts.starts - cohorts.born[:, None], age)
            spent = (years > 1e-12) & (cohorts.calendar["year"] == year) & followed[:, None]
            for period in np.flatnonzero(spent.any(axis=0)).tolist():
                key = (cohorts.multipliers[period].tobytes(), age)
                setting, _ = settings.setdefault(key, (len(settings), period))
                step = len(pieces)
                pieces += [
                    (step, cohort, setting, years[cohort, period])
                    for cohort in np.flatnonzero(spent[:, period]).tolist()
                ]
        self.pieces = np.array(pieces, PIECE)
        self.present, self.pieces["cohort"] = np.unique(self.pieces["cohort"], return_inverse=True)
        self.periods = cohorts.calendar[[period for _, period in settings.values()]]
        self.ages = np.array([age for *_, age in settings])

    def follow(self, rates: Records[Rates]) -> FollowUp:
        """`rates` holds one record."""
        cohorts, shape = self.cohorts, self.occupancy.shape
        edges = self.newborns.shares_below(_edges(rates["stunting_cutoffs"][0]))
        regrouping = _regrouping(cohorts.stunting_edges[self.present], edges).swapaxes(2, 3)[:, :, : self.stunted]
        entering = regrouping @ self.occupancy.reshape(*shape[:3], -1)
        occupancy = (self.merge @ entering.reshape(*shape[:2], -1)).reshape(shape[0], -1, shape[-1])

        hazards = np.empty((len(self.ages), *occupancy.shape[1:], COLUMNS))
        person_years = np.zeros(hazards.shape[:3])
        tabulate(cohorts.constants, rates, self.periods, self.ages, self.profiles, states.STATES, hazards)
        follow(hazards, cohorts.moves[self.group >= FIRST_TREATED], self.pieces, occupancy, person_years)
        return FollowUp(
            person_years=person_years.sum(axis=(0, 1)),
            events=_events(person_years, hazards),
            survivors=occupancy.sum(axis=(0, 1)),
            stunting_years=np.bincount(self.profiles["stunting"], person_years.sum(axis=(0, 2)), minlength=4),
            detail=(person_years, hazards),
            entering=entering,
            leaving=occupancy,
            stunting_edges=edges,
        )

    def settle(self, follow_up: FollowUp) -> None:
        """Move the cohorts on, to the end of this stage. Strata that were merged take back their shares."""
        cohorts, present = self.cohorts, self.present
        by_profile = (self.stunted, len(self.fed), len(states.STATES))
        entering = follow_up.entering.reshape(len(present), -1, *by_profile).sum(axis=-1)
        together = np.einsum("ms,cs...->cm...", self.merge, entering)[:, self.merged_into]
        leaving = follow_up.leaving.reshape(len(present), -1, *by_profile)[:, self.merged_into]
        occupancy = np.zeros((len(present), *cohorts.occupancy.shape[1:]))
        occupancy[:, :, : self.stunted, self.fed] = leaving * (entering / np.maximum(together, 1e-300))[..., None]

        cohorts.occupancy[present], cohorts.stunting_edges[present] = occupancy, follow_up.stunting_edges
        cohorts.feeding_edges[present] = self.feeding_edges
        cohorts.offered[present] = self.group >= FIRST_TREATED
