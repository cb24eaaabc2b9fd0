"""The current evidence, as a layer between the pack and the user's own figures."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, SCENARIOS, YEAR, load, replaced, run, same_tables, share_agrees, table

import amsim
from amsim.inputs.packs.draws import central, random_quantiles, sample
from amsim.inputs.packs.evidence import FOLDER, current_evidence
from amsim.inputs.packs.files import default_pack
from amsim.inputs.plausible import plausible_range

CURRENT = {"evidence": "current"}


def test_the_study_stays_the_default_and_the_flag_is_the_key(cli):
    same_tables(run({"evidence": "study_2022"}, "alt1.toml"), run(file="alt1.toml"))
    assert "Inputs are those of IHME's 2022 study. For current evidence and prices, add --evidence current." in repr(
        run()
    )
    assert cli("check", SCENARIOS / "alt1.toml", "--evidence", "curent")[2].count("Did you mean 'current'") == 1
    assert "differ in evidence" in cli("check", SCENARIOS / "alt1.toml", SCENARIOS / "current/alt2.toml")[2]
    with pytest.raises(amsim.InputError, match='Set evidence = "current"'):
        load({"interventions.ors.coverage": 0.9})


def test_its_defaults_prices_and_programmes():
    scenario = load(CURRENT)
    values = {name: own.value for name, own in scenario.pack.parameters.items()}
    assert (scenario.economics.discount_rate, values["sam_treatment.unit_cost"], values["sqlns.until_months"]) == (
        0.03,
        150,
        24,
    )
    assert list(scenario.pack.programmes)[8:] == [
        "vitamin_a",
        "ors",
        "measles_vaccine",
        "kangaroo_care",
        "cash_after_cure",
    ]
    assert all(
        own.lower < own.upper
        for name, own in scenario.pack.parameters.items()
        if name.endswith("unit_cost") and name in default_pack().parameters
    )
    assert load(CURRENT | {"economics.discount_rate": 0}).economics.discount_rate == 0 and scenario.place == "Ethiopia"


def test_every_figure_is_plausible_and_credited():
    readme = (FOLDER.parent / "README.md").read_text(encoding="utf-8")
    for name, own in current_evidence().parameters.items():
        assert f"`{own.source}`" in readme and not plausible_range(f"parameters.{name}").doubt(own.value), name


def test_a_figure_changed_in_a_copy_of_the_pack_is_the_users(cli):
    assert cli("init", "mine")[0] == 0
    file = Path("mine/data/parameters.csv")
    file.write_text(file.read_text().replace("sam_treatment.unit_cost,49.68", "sam_treatment.unit_cost,70"))
    results = run(CURRENT | {"data": "mine/data", "parameters.sqlns.unit_cost": 30}, children=100)
    found = results.inputs.set_index("name").loc[
        [f"{name}.unit_cost" for name in ("sam_treatment", "mam_treatment", "sqlns")]
    ]
    assert list(found.value) == [70, 50, 30] and list(found.layer) == ["pack", "evidence", "scenario"]
    older = load(CURRENT | {"data": str(ROOT / "tests/stored/format_1/data")}).pack
    assert older.parameters == load(CURRENT).pack.parameters


def age_ratios(values):
    rates = values.at("mortality", 2022).sum(axis=-1)
    return np.append(rates[:, 2] / rates[:, 3], rates[:, 4] / rates[:, 5])


def test_shared_death_rates_are_split_by_age_with_the_chance_of_dying_kept():
    split, shared = central(load(CURRENT).pack), central(default_pack())
    assert age_ratios(split) == pytest.approx([2.04, 2.04, 1.99, 1.99])
    widths = np.diff([0, 7 / YEAR, 28 / YEAR, 0.5, 1, 2, 5])
    assert widths @ split.at("mortality", 2022) == pytest.approx(widths @ shared.at("mortality", 2022))
    drawn = sample(load(CURRENT).pack, lambda name: 1.96 * (name == "mortality.1_5_to_6_11_months_rr"), {})
    assert age_ratios(drawn) == pytest.approx([2.78, 2.78, 1.99, 1.99])


def test_a_users_coarse_rate_takes_the_pattern_and_their_fine_rates_stand():
    Path("own.csv").write_text("cause,value\nall,0.02")
    assert age_ratios(central(load(CURRENT | {"tables.mortality": "own.csv"}).pack)) == pytest.approx(
        [2.04, 2.04, 1.99, 1.99]
    )
    doubled = replaced(mortality=table("mortality").assign(value=lambda rows: rows.value * 2, lower=None, upper=None))
    assert age_ratios(sample(load(CURRENT | doubled).pack, random_quantiles(1, 1, 0), {})) == pytest.approx(1)


@pytest.mark.slow
def test_the_new_risks_share_a_quantile_and_start_at_no_effect():
    pack, count = load(CURRENT).pack, 600
    risks = pack.tables["relative_risks"]
    new = [at for at, label in enumerate(risks.labels) if ".other." in label or ".pem." in label]
    drawn = np.array(
        [
            sample(pack, random_quantiles(1, draw, 0), {}).tables["relative_risks"][0, 0, 5, new]
            for draw in range(1, count + 1)
        ]
    )
    assert len(new) == 4 and drawn.min() == 1 and (np.diff(drawn[drawn[:, 0].argsort()], axis=0) >= 0).all()
    share_agrees((drawn < risks.value[0, 0, 5, new]).sum(axis=0), count, 0.5)
    share_agrees((drawn > risks.upper[0, 0, 5, new]).sum(axis=0), count, 0.025)


def test_a_users_own_risk_of_other_causes_stands():
    own = pd.DataFrame(
        [{"risk": "wasting", "category": "sam", "cause": "Other causes", "acts_on": "mortality", "value": 2}]
    )
    pack = load(CURRENT | replaced(relative_risks=own)).pack
    assert pack.tables["relative_risks"].labels == ("wasting.sam.other.mortality", "wasting.sam.pem.mortality")
    assert "fitted beside the bundled ones" in pack.notes[-1]
    with pytest.raises(amsim.InputError, match="has no episodes"):
        load(replaced(relative_risks=own.assign(acts_on="incidence")))
