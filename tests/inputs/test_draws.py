from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import STANDARD_ERRORS, load, measure, replaced, run, share_agrees, table

import amsim
from amsim.calibration.world import world_of_draw
from amsim.inputs.packs.draws import central, random_quantiles, sample
from amsim.inputs.packs.files import default_pack

COUNT = 2_000


@pytest.fixture(scope="module")
def samples():
    return [sample(default_pack(), random_quantiles(1, draw, 0), {}) for draw in range(1, COUNT + 1)]


def passes_through(drawn, value, lower, upper):
    for figure, share in ((lower, 0.025), (value, 0.5), (upper, 0.975)):
        share_agrees((drawn < figure).sum(axis=0), COUNT, share)


@pytest.mark.slow
def test_sampled_values_reproduce_the_packs_intervals(samples):
    pack = default_pack()
    for name, given in pack.parameters.items():
        drawn = np.array([each.parameters[name] for each in samples])
        if given.distribution == "fixed":
            assert (drawn == given.value).all()
        else:
            passes_through(drawn, given.value, given.lower, given.upper)
    for name in ("incidence", "wasting_rates", "relative_risks", "births", "mortality"):
        own, drawn = pack.tables[name], np.array([each.tables[name] for each in samples])
        parts = [own.value, own.lower, own.upper]
        if name == "mortality":
            parts, drawn = [part[..., 1:5] for part in parts], drawn[..., :4]
        uncertain = (parts[1] < parts[0]) & (parts[0] < parts[2])
        passes_through(drawn[:, uncertain], *(part[uncertain] for part in parts))


@pytest.mark.slow
def test_only_the_quantities_that_are_tied_share_a_quantile(samples):
    pack, series = default_pack(), {}
    for name in pack.parameters:
        series[name] = [each.parameters[name] for each in samples]
    for name in ("incidence", "wasting_rates", "relative_risks", "mortality"):
        drawn = np.array([each.tables[name][0] for each in samples])
        labels = [*pack.tables[name].labels[1:], "other"] if name == "mortality" else pack.tables[name].labels
        for index, label in enumerate(labels):
            cells = drawn[..., index].reshape(COUNT, -1)
            cells = cells[:, np.ptp(cells, axis=0) > 0]
            if cells.size:
                assert (np.diff(cells[cells[:, 0].argsort()], axis=0) >= 0).all(), "sexes and ages move together"
                series[f"{name}.{label}"] = cells[:, 0]
    ranks = pd.DataFrame(series).loc[:, lambda own: own.nunique() > 1].rank()
    linked = ranks.corr().abs().stack() > (STANDARD_ERRORS + 0.5) / np.sqrt(COUNT)
    onset = [f"wasting_rates.inc_rate_{state}" for state in ("mam", "mild", "sam")]
    expected = {
        (onset[0], onset[1]),
        (onset[0], onset[2]),
        (onset[1], onset[2]),
        ("mortality.birth_related", "mortality.other"),
    }
    assert {pair for pair in linked[linked].index if pair[0] < pair[1]} == expected


def test_prevalences_are_renormalised_and_draw_0_is_the_values(samples):
    assert samples[0].tables["wasting_prevalence"][0, :, 2:].sum(axis=-1) == pytest.approx(1)
    zero = sample(default_pack(), random_quantiles(9, 0, 0), {})
    assert zero.parameters == central(default_pack()).parameters == dict(table("parameters")[["name", "value"]].values)
    assert zero.tables["mortality"].sum(axis=-1) == pytest.approx(default_pack().tables["mortality"].value[..., 0])


def test_draw_3_alone_equals_draw_3_of_a_batch_and_differences_are_within_a_draw():
    batch, alone = run(file="alt1.toml", draws=5), run(file="alt1.toml", draws=1, first_draw=3)
    pd.testing.assert_frame_equal(batch.draws.query("draw == 3").reset_index(drop=True), alone.draws, check_exact=True)
    whole = batch.draws.query("year == 'all'").pivot(index="draw", columns="scenario")
    cost = whole.cost.alt1 - whole.cost.baseline
    averted = whole.dalys.baseline - whole.dalys.alt1
    found = measure(batch, "dalys_averted", "alt1")
    assert [found.value, found.lower, found.upper] == pytest.approx([averted.mean(), *averted.quantile([0.025, 0.975])])
    assert measure(batch, "cost_per_daly_averted", "alt1").value == pytest.approx(cost.mean() / averted.mean())
    assert batch.summary.query("scenario == 'alt1' and year == 'all'")[["lower", "upper"]].notna().all().all()


def draw_file(factors):
    rows = table("wasting_rates")
    columns = {f"draw_{number}": rows.value * factor for number, factor in factors.items()}
    return replaced(wasting_rates=rows[["sex", "age_group", "parameter"]].assign(**columns))


@pytest.mark.slow
def test_a_draw_file_gives_its_columns_in_numeric_order_and_a_spare_for_an_invalid_one():
    changes = draw_file({0: 1.0, 1: 0.1, 10: 1.3, 2: 1.2, 30: 1.4})
    scenario = load(changes, draws=3)
    worlds = [world_of_draw([scenario], draw) for draw in range(4)]
    factors = [world.values.at("wasting_rates", 0)[0, 5, 0] / 0.8351 for world in worlds]
    assert factors == pytest.approx([1.0, 1.0, 1.3, 1.2])
    assert amsim.run(scenario, out="run").manifest["draws_replaced"] == 1
    with pytest.raises(amsim.InputError, match="used as spares"):
        amsim.run(load(changes, draws=4), out="run", resume=True)
    with pytest.raises(amsim.InputError, match="has 5 draw columns"):
        load(changes, draws=6)
    with pytest.raises(amsim.InputError, match="no column is spare"):
        run(changes, draws=5)
    assert Path("run/summary.csv").exists()
