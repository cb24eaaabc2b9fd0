"""Birth cohorts of one sex on their way through the age groups.

One cohort is enough when nothing varies with the date. Seasons and trends take one for each month of birth.
"""

import numpy as np
from attrs import frozen

from amsim.calibration import states
from amsim.calibration.forward import COLUMNS, PIECE, follow, tabulate
from amsim.calibration.newborns import PERCENTILES, Newborns
from amsim.labels import AGE_EDGES, FEEDING_RANKS, FIRST_POSTNEONATAL, FIRST_TREATED, Array, Stunting
from amsim.model.child import Child
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Constants, Period, Rates


@frozen(eq=False)
class FollowUp:
    """What the cohorts did in one year and age group, by state of the equations."""

    person_years: Array
    events: Array  # by hazard, then death by cause
    survivors: Array  # who was there at the end
    stunting_years: Array  # by category of stunting instead
    occupancy: Array  # the survivors in full, as `Cohorts` keeps them
    stunting_edges: Array


def _edges(cutoffs: Array) -> Array:
    """Percentile edges of four categories, from the worst."""
    return np.concatenate([[0], cutoffs, [1]])


def _regrouping(old: Array, new: Array) -> Array:
    """The share of each old category that falls in each new one, both numbered from the best."""
    widths = np.diff(old)[..., None]
    overlap = np.minimum(old[..., 1:, None], new[..., None, 1:]) - np.maximum(old[..., :-1, None], new[..., None, :-1])
    return (overlap.clip(0) / np.maximum(widths, 1e-300))[..., ::-1, ::-1]


class Cohorts:
    def __init__(
        self,
        constants: Records[Constants],
        calendar: Records[Period],
        born: Array,
        sizes: Array,
        newborns: list[Newborns],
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


class Stage:
    """The cohorts that spend time in one rate year and age group, ready to be followed through it at trial rates."""

    def __init__(self, cohorts: Cohorts, year: int, group: int, feeding_cutoffs: Array) -> None:
        self.cohorts, self.group, self.newborns = cohorts, group, cohorts.newborns[year]
        self._cut_into_pieces(year)
        self.feeding_edges = _edges(feeding_cutoffs)
        regrouping = _regrouping(cohorts.feeding_edges[self.present], self.feeding_edges)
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
        stunted = np.arange(len(Stunting)) < (len(Stunting) if group >= FIRST_POSTNEONATAL else 1)
        fed = np.diff(self.feeding_edges)[::-1] > 0
        self.used = np.ones(len(traits), bool)[:, None, None] & stunted[:, None] & fed

        self.profiles = profiles = blank(Child, self.used.sum())
        stratum, profiles["stunting"], profiles["feeding"] = np.nonzero(self.used)
        profiles["onset_rr"], profiles["recovery_rr"], coverage_class = traits[stratum].T
        profiles["birth_size_rr"], profiles["age_group"] = 1, group
        profiles["effects"] = self.newborns.effects[coverage_class.astype(int), group]
        profiles["recovery_in_episode"] = profiles["effects"]["recovery"]

    def _cut_into_pieces(self, year: int) -> None:
        cohorts, first, last = self.cohorts, AGE_EDGES[self.group], AGE_EDGES[self.group + 1]
        moving = float(np.clip(cohorts.constants[0].wasting_start_age, first, last))
        self.moving_share = (last - moving) / (last - first)
        settings: dict[tuple[bytes, float, float], tuple[int, int]] = {}
        pieces = []
        for age, until in ((first, moving), (moving, last)):
            ends = np.minimum(cohorts.calendar["end"] - cohorts.born[:, None], until)
            years = ends - np.maximum(cohorts.starts - cohorts.born[:, None], age)
            for cohort, period in np.argwhere((years > 1e-12) & (cohorts.calendar["year"] == year)):
                own = cohorts.calendar[int(period)]
                key = (own.incidence_rr.tobytes(), own.onset_rr, age)
                setting, _ = settings.setdefault(key, (len(settings), period))
                pieces.append((cohort, setting, years[cohort, period]))
        self.pieces = np.array(pieces, PIECE)
        self.present, self.pieces["cohort"] = np.unique(self.pieces["cohort"], return_inverse=True)
        self.periods = cohorts.calendar[[period for _, period in settings.values()]]
        self.ages = np.array([age for *_, age in settings])

    def follow(self, rates: Records[Rates]) -> FollowUp:
        """`rates` holds one record."""
        cohorts = self.cohorts
        edges = np.array(
            [np.interp(_edges(rates[0].stunting_cutoffs), PERCENTILES, own) for own in self.newborns.below]
        )
        regrouping = _regrouping(cohorts.stunting_edges[self.present], edges).swapaxes(2, 3)
        shape = self.occupancy.shape
        by_stratum = (regrouping @ self.occupancy.reshape(*shape[:3], -1)).reshape(shape)
        merged = (self.merge @ by_stratum.reshape(*shape[:2], -1)).reshape(shape[0], -1, *shape[2:])
        occupancy = np.ascontiguousarray(merged[:, self.used])

        hazards = np.empty((len(self.ages), *occupancy.shape[1:], COLUMNS))
        person_years = np.zeros(hazards.shape[:3])
        tabulate(cohorts.constants, rates, self.periods, self.ages, self.profiles, states.STATES, hazards)
        follow(hazards, cohorts.moves[self.group >= FIRST_TREATED], self.pieces, occupancy, person_years)

        share = by_stratum.sum(axis=-1) / np.maximum(merged.sum(axis=-1), 1e-300)[:, self.merged_into]
        merged[:, self.used] = occupancy
        return FollowUp(
            person_years=person_years.sum(axis=(0, 1)),
            events=np.einsum("pks,pksh->sh", person_years, hazards),
            survivors=occupancy.sum(axis=(0, 1)),
            stunting_years=np.bincount(self.profiles["stunting"], person_years.sum(axis=(0, 2)), minlength=4),
            occupancy=merged[:, self.merged_into] * share[..., None],
            stunting_edges=edges,
        )

    def settle(self, follow_up: FollowUp) -> None:
        """Move the cohorts on, to the end of this stage."""
        cohorts, present = self.cohorts, self.present
        cohorts.occupancy[present], cohorts.stunting_edges[present] = follow_up.occupancy, follow_up.stunting_edges
        cohorts.feeding_edges[present] = self.feeding_edges
        cohorts.offered[present] = self.group >= FIRST_TREATED
