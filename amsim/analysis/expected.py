"""What a baseline should show: its inputs where the method keeps or aims at them, and otherwise its prediction."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from amsim.analysis.realised import REFERENCES, RISKS
from amsim.analysis.statistics import ratio
from amsim.calibration.newborns import cell_bounds
from amsim.calibration.risks import feeding_shares
from amsim.calibration.timeline import rate_index, rate_years, season_table
from amsim.calibration.world import World
from amsim.inputs.life_table import WIDTHS
from amsim.inputs.packs.draws import Values
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import (
    ACTS_ON,
    AGE_EDGES,
    CAUSES,
    DAYS_PER_YEAR,
    FEEDING_BY_AGE,
    FIRST_POSTNEONATAL,
    INFECTIONS,
    LEVELS,
    LEVELS_TO_STATES,
    LOW_BIRTH_WEIGHT,
    NEONATAL_END,
    RATE_NAMES,
    SEXES,
    STUNTING,
    TRANSITIONS,
    WASTING,
    Array,
    Level,
    Wasting,
)
from amsim.model.registry.counting import PRETERM_WEEKS

INPUT, PREDICTION, INFORMATION = "input", "prediction", "information"
_OLDER = np.arange(len(WIDTHS)) >= FIRST_POSTNEONATAL
_KEPT = {"incidence": RATE_NAMES[:3], "duration": RATE_NAMES[3:4], "given": RATE_NAMES[3:4]}


class Expected(NamedTuple):
    check: str
    label: str
    held_to: str
    value: Any  # by sex and age group, or what broadcasts to that
    ages: Any = True  # the age groups that it speaks of


def expectations(scenario: Scenario, world: World, year: int) -> Iterator[Expected]:
    values, index = world.values, rate_index(rate_years(scenario), year)
    yield from _rungs(values, year) if world.fit else _wasting(world, year, index)
    for at, name in enumerate(STUNTING):
        yield Expected("stunting_prevalence", name, INPUT, values.at("stunting_prevalence", year)[..., at], _OLDER)
    for rank, share in enumerate(np.moveaxis(feeding_shares(values, year), -1, 0)):
        ages = np.array([len(names) > max(rank, 1) for names in FEEDING_BY_AGE])
        yield Expected("breastfeeding_prevalence", str(rank), INPUT, share, ages)
    for at, cause in enumerate(INFECTIONS):
        yield Expected("incidence", cause, INPUT, values.at("incidence", year)[..., at])
    mortality = values.at("mortality", year)
    for at, cause in enumerate(CAUSES):
        yield Expected("mortality", cause, INPUT, mortality[..., at])
    for name in ("all", "all_counted"):
        yield Expected("mortality", name, INPUT, mortality.sum(axis=-1))
    # On the ladder, size raises deaths by its own curves, which the scorecard tests.
    by_size = ("wasting.", "stunting.") if world.fit else ()
    risks = _relative_risks(scenario, values, year)
    yield from (it for it in risks if not (it.label.startswith(by_size) and it.label.endswith(".mortality")))
    yield from _births(world, year)
    for name in ("mean_height_for_age", "mean_weight_for_height", "wasting_stunting_correlation"):
        yield Expected("growth", name, INFORMATION, np.nan, _OLDER)


def _rungs(values: Values, year: int) -> Iterator[Expected]:
    """The ladder aims at MAM and SAM. Mild wasting follows from how widely children differ."""
    for at, name in enumerate(WASTING):
        held_to = INPUT if at >= Wasting.MAM else INFORMATION
        yield Expected("wasting_prevalence", name, held_to, values.at("wasting_prevalence", year)[..., at], _OLDER)


def _wasting(world: World, year: int, index: int) -> Iterator[Expected]:
    values, method, solution = world.values, world.method, world.solution
    worse = values.parameters["wasting.worse_mam_share"]
    start = values.parameters["wasting.start_age_days"] / DAYS_PER_YEAR
    moving = _OLDER & (np.array(AGE_EDGES[1:]) - start >= WIDTHS / 2)
    aimed = moving & (method != "given")

    def either(check: str, label: str, given: Any, predicted: Array, kept: Any) -> Iterator[Expected]:
        yield Expected(check, label, INPUT, given, _OLDER & kept)
        yield Expected(check, label, PREDICTION, predicted, _OLDER & ~np.asarray(kept))
        yield Expected(check, label, INFORMATION, given, _OLDER & ~np.asarray(kept))

    levels = solution.years[index]
    years, prevalence = levels @ LEVELS_TO_STATES, values.at("wasting_prevalence", year)
    for at, name in enumerate(WASTING):
        yield from either(
            "wasting_prevalence", name, prevalence[..., at], ratio(years[..., at], years.sum(axis=-1)), aimed
        )
    for level, share in ((Level.MAM_BETTER, 1 - worse), (Level.MAM_WORSE, worse)):
        predicted = ratio(levels[..., level], years.sum(axis=-1))
        yield from either("wasting_prevalence", LEVELS[level], prevalence[..., Wasting.MAM] * share, predicted, aimed)

    moves, rates = solution.moves[index], values.at("wasting_rates", year)
    for at, (name, (origin, target)) in enumerate(TRANSITIONS.items()):
        predicted = ratio(moves[..., WASTING.index(origin), WASTING.index(target)], years[..., WASTING.index(origin)])
        # Feedback and treatment come on top of given rates, so one is held as it stands only where they add nothing.
        unchanged = method == "given" and np.isclose(predicted, rates[..., at], rtol=1e-6).all(axis=0)
        yield from either(
            "wasting_rates", name, rates[..., at], predicted, (moving & (name in _KEPT.get(method, ()))) | unchanged
        )
    days = ratio(years, moves.sum(axis=-1) + solution.deaths[index]) * DAYS_PER_YEAR
    for state in (Wasting.MAM, Wasting.SAM):
        given = values.parameters[f"wasting.{WASTING[state]}_episode_days"]
        for each in either("episode_days", WASTING[state], given, days[..., state], method == "duration"):
            yield each._replace(ages=each.ages & moving)


def _given_ratios(values: Values, year: int) -> dict[str, Array]:
    """By risk, then sex, age group, category, effect and cause.

    They are read from the input table again, so that a slip on the way to the model cannot hide from its validation.
    """
    labels, worse = values.pack.tables["relative_risks"].labels, values.parameters["wasting.worse_mam_share"]
    given = dict(zip(labels, np.moveaxis(values.at("relative_risks", year), -1, 0), strict=True))
    tables = {risk: np.ones((len(SEXES), len(WIDTHS), 4, len(ACTS_ON), len(CAUSES))) for risk in RISKS}
    for group, effect, cause in np.ndindex(len(WIDTHS), len(ACTS_ON), len(CAUSES)):
        ending = f"{CAUSES[cause]}.{ACTS_ON[effect]}"
        if f"wasting.mam_worse.{ending}" in given:
            halves = given[f"wasting.mam_better.{ending}"], given[f"wasting.mam_worse.{ending}"]
            given[f"wasting.mam.{ending}"] = (1 - worse) * halves[0] + worse * halves[1]
        for risk, categories in (RISKS | {"breastfeeding": FEEDING_BY_AGE[group]}).items():
            for at, category in enumerate(categories):
                if (ratios := given.get(f"{risk}.{category}.{ending}")) is not None:
                    tables[risk][:, group, at, effect, cause] = ratios[:, group]
    return tables


def _relative_risks(scenario: Scenario, values: Values, year: int) -> Iterator[Expected]:
    acting = np.array(AGE_EDGES[:-1]) >= values.parameters["wasting.start_age_days"] / DAYS_PER_YEAR
    seasonal = np.ptp(season_table(scenario), axis=0) > 0
    tables = _given_ratios(values, year)
    for cause, reference in REFERENCES.items():
        by_risk = {risk: table[..., ACTS_ON.index("mortality"), cause] for risk, table in tables.items()}
        # Deaths from these causes are counted by wasting alone, so another risk of them would confound its ratio.
        held_to = INFORMATION if (by_risk["stunting"] != 1).any() or (by_risk["breastfeeding"] != 1).any() else INPUT
        for state in range(reference + 1, len(WASTING)):
            value = by_risk["wasting"][..., state] / by_risk["wasting"][..., reference]
            label = f"wasting.{WASTING[state]}.{CAUSES[cause]}.mortality"
            yield Expected("relative_risks", label, held_to, value, (value != 1).any(axis=0) & acting & _OLDER)
    for risk, table in tables.items():
        for at, effect, cause in np.ndindex(*table.shape[2:4], len(INFECTIONS)):
            value = table[:, :, at, effect, cause] / table[:, :, 0, effect, cause]
            ages = (value != 1).any(axis=0) & (acting | (risk != "wasting")) & (_OLDER | (effect == 0))
            # Where an infection has a season, the month confounds its ratio by wasting, and tables do not keep months.
            held_to = INFORMATION if risk == "wasting" and effect == 0 and seasonal[cause] else INPUT
            if at:
                label = f"{risk}.{RISKS[risk][at]}.{INFECTIONS[cause]}.{ACTS_ON[effect]}"
                yield Expected("relative_risks", label, held_to, value, ages)


def _births(world: World, year: int) -> Iterator[Expected]:
    values, parameters = world.values, world.values.parameters
    bounds, shares = cell_bounds(values), values.at("birth_size", year)[:, 0]
    rates = values.at("mortality", year)[:, :FIRST_POSTNEONATAL].sum(axis=-1)
    hazard = rates @ WIDTHS[:FIRST_POSTNEONATAL]

    def below(limit: float, at: int) -> Array:
        return shares @ np.clip((limit - bounds[:, at]) / (bounds[:, at + 1] - bounds[:, at]), 0, 1)

    figures = {
        "mean_birth_weight": shares @ bounds[:, 2:].mean(axis=1),
        "low_birth_weight_share": below(LOW_BIRTH_WEIGHT, 2),
        "preterm_share": below(PRETERM_WEEKS, 0),
        "underweight_mother_share": parameters["mother.underweight_share"],
        "underweight_mother_grams": parameters["mother.underweight_grams"],
        "stunting_correlation": parameters["stunting.birth_weight_correlation"],
        "low_birth_weight_wasting_rr": parameters["wasting.low_birth_weight_rr"],
        "neonatal_mortality": -1000 * np.expm1(-hazard),
    }
    frozen = parameters["wasting.start_age_days"] / DAYS_PER_YEAR >= NEONATAL_END
    for name, figure in figures.items():
        held_to = INFORMATION if name == "low_birth_weight_wasting_rr" and not frozen else INPUT
        yield Expected("births", name, held_to, np.reshape(figure, (-1, 1)), np.arange(len(WIDTHS)) == 0)
