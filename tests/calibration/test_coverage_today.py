"""With a programme covering 60% of children today, the baseline still meets its inputs."""

import pytest
from helpers import load, run, sized, validates

from amsim.inputs.packs.programmes import MULTIPLIERS
from amsim.questions.preparation import prepared

TOGETHER = {
    "onset": {"effects": {"mild_onset": 0.4, "mam_onset": 0.3, "sam_onset": 0.5, "pem_mortality": 0.4}},
    "one infection": {"effects": {"diarrhea_incidence": 0.4, "diarrhea_duration": 0.5, "diarrhea_mortality": 0.3}},
    "newborns": {"effects": {"mortality": 0.3}},
    "stunting and feeding": {
        "effects": {"severe_stunting": 0.7, "moderate_stunting": 0.8, "non_exclusive_feeding": 0.2}
    },
    "part of an age group": {"from_months": 9, "until_months": 30, "effects": {"mam_onset": 0.6, "lri_incidence": 0.4}},
    "malarious onset": {"only": "malarious", "effects": {"mam_onset": 0.5}},
    "malarious deaths": {"only": "malarious", "effects": {"mortality": 0.5}},
    "including": {"includes": "sqlns", "from_months": 6, "effects": {"mam_onset": 0.6}},
}


def covered_today(definition, children):
    return run({"programmes.own": {"coverage": 0.6} | definition}, children=children)


@pytest.mark.slow
@pytest.mark.parametrize("definition", [*TOGETHER.values(), *({"effects": {it: 0.6}} for it in MULTIPLIERS)], ids=str)
def test_every_effect_alone_and_strong_ones_together(definition):
    validates(covered_today(definition, sized(500_000, 100_000)))


@pytest.mark.slow
def test_a_programme_that_lowers_both_wasting_and_death_confounds_their_ratio_and_nothing_else():
    """The uncovered are both more often wasted and likelier to die, so the crude ratio is above the causal one."""
    cells = covered_today({"effects": {"mam_onset": 0.5, "mortality": 0.5}}, 500_000).validation
    missed = cells[cells.verdict == "miss"]
    assert len(missed) and (missed.check == "relative_risks").all() and (missed.observed > missed.expected).all()
    assert missed.label.str.fullmatch(r"wasting\..*\.mortality").all()


def test_the_child_with_no_programme_has_the_average_over_the_mean_effect():
    def rates(changes):
        return prepared(load(changes))[1].rates[0, :, 4]

    changes = {f"programmes.{name}": {"coverage": 0.6, "effects": {"lri_mortality": 0.5}} for name in "ab"}
    changes["programmes.c"] = {"coverage": 0.5, "from_months": 18, "effects": {"measles_incidence": 0.2}}
    own, plain = rates(changes), rates({})
    assert own["mortality"][:, 1] == pytest.approx(plain["mortality"][:, 1] / 0.7**2)
    assert own["incidence"][:, 2] == pytest.approx(plain["incidence"][:, 2] / 0.8)
