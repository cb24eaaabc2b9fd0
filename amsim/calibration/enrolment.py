"""What a cohort's equations say about treatment: admissions, and time spent enrolled."""

import numpy as np

from amsim.calibration import states
from amsim.calibration.cohorts import FollowUp
from amsim.labels import Array, Care, Event, Treatment, Wasting
from amsim.model.parameters import Constants

_LEAVING = [Event.WORSEN, Event.RECOVER, Event.GIVEN_CURE, Event.DEATH]


def enrolment(follow_up: FollowUp, constants: Constants) -> tuple[Array, Array]:
    """Admissions and years enrolled, by Care. With no wait there is no admission to count.

    The equations pool non-responders with children who have no access, since both then go on alike. So their time is
    shared in the ratio in which the two kinds enter, for each profile of risks.
    """
    years, hazards = follow_up.detail
    admissions, enrolled = np.zeros((2, len(Care)))
    for care, state in zip(Care, (Wasting.MAM, Wasting.SAM), strict=True):
        untreated, waiting, responding = (
            (state == states.STATE) & (where == states.CARE)
            for where in (Treatment.UNTREATED, Treatment.WAITING, Treatment.RESPONDING)
        )
        events = np.einsum("cps,cpse->pe", years[..., waiting], hazards[:, :, waiting])
        admitted, coverage = events[:, Event.ENROL], constants.programmes[care].coverage.baseline
        not_responding = admitted * (1 - constants.efficacy[care].baseline) * coverage
        without_access = (admitted + events[:, _LEAVING].sum(axis=1)) * (1 - coverage)
        share = not_responding / np.maximum(not_responding + without_access, 1e-300)
        admissions[care] = admitted.sum()
        enrolled[care] = years[..., responding].sum() + share @ years[..., untreated].sum(axis=(0, 2))
    return admissions, enrolled
