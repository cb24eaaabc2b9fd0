"""Recovery rates for a place that has only its prevalences, from those of the place where the rates were measured."""

import hashlib
from collections import OrderedDict

from attrs import evolve

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.methods import KEEPING_RECOVERY, SPLIT
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.countries.layer import borrows_recovery
from amsim.inputs.packs.draws import Values, central
from amsim.inputs.packs.files import default_pack
from amsim.inputs.packs.pack import Pack
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.tables.table import Table
from amsim.labels import TREATED, Array

_REMEMBERED = 128
_solved: OrderedDict[str, Solution] = OrderedDict()  # places share these, and they are half of each one's calibration


def splits(scenario: Scenario) -> bool:
    """Whether the place's wasting is not that under which its rates were measured, and the method lets both move."""
    method, survey, pack = scenario.calibration.method, scenario.survey, scenario.pack
    surveyed = bool(survey.wasting_prevalence or survey.sam_prevalence)
    return method != KEEPING_RECOVERY and (surveyed or borrows_recovery(pack) or _a_table_moves_wasting(pack, method))


def _a_table_moves_wasting(pack: Pack, method: str) -> bool:
    """A user's own rates go with their own prevalences, and so do the lengths of episodes."""
    own, bundled = pack.tables, default_pack().tables
    rates, wasting = (own[name].same_figures(bundled[name]) for name in ("wasting_rates", "wasting_prevalence"))
    return method == "incidence" and rates and not wasting


def keeps_recovery(scenario: Scenario) -> bool:
    return scenario.calibration.method == KEEPING_RECOVERY or scenario.survey.describes_wasting or splits(scenario)


def split_for_the_place(scenario: Scenario, values: Values, there: Array, nearby: Solution | None) -> Solution:
    """Under the treatment that the rates `there` arose under, since today's coverage does not alter the untreated."""
    values = _with_the_packs_treatment(values, scenario.calibration.method)
    return Calibrator(scenario, values, (False, False), SPLIT, there).solve(nearby)


def kept_recovery(
    scenario: Scenario, values: Values, treated: tuple[bool, ...], nearby: Solution | None
) -> tuple[Solution, Array]:
    """The solution that gives the rates, and its seven rates in each of the scenario's years."""
    method = scenario.calibration.method
    values = _before_the_place(values, method)
    there, method = evolve(scenario, pack=values.pack), "incidence" if method == KEEPING_RECOVERY else method
    key = _digest(there, values, (treated, method, nearby and nearby.corrections.tobytes()))
    solution = _solved.pop(key, None) or Calibrator(there, values, treated, method).solve(nearby)
    _solved[key] = solution
    if len(_solved) > _REMEMBERED:
        _solved.popitem(last=False)
    by_year = [rate_index(rate_years(there), year) for year in rate_years(scenario)]
    return solution, wasting_rates_of(solution.rates)[by_year]


def _digest(scenario: Scenario, values: Values, more: object) -> str:
    """Of all that a calibration reads."""
    run, pack = scenario.run, values.pack
    parameters = {name: value for name, value in values.parameters.items() if not name.startswith("survey.")}
    words = (run.start, run.end, scenario.seasons, scenario.vulnerability, pack.programmes, parameters, more)
    digest = hashlib.sha256(repr(words).encode())
    for name, figures in values.tables.items():
        digest.update(repr((pack.tables[name].years, pack.tables[name].labels)).encode() + figures.tobytes())
    return digest.hexdigest()


def _before_the_place(values: Values, method: str) -> Values:
    if borrows_recovery(values.pack):
        pack = values.pack
        own = {name: pack.replaced[name].value for name, it in pack.parameters.items() if it.layer == "country"}
        values = _with_tables(evolve(values, parameters=values.parameters | own), pack.before_country)
    elif method == KEEPING_RECOVERY:
        values = with_the_packs_wasting(values)
    elif _a_table_moves_wasting(values.pack, method):
        values = _with_tables(values, {"wasting_prevalence": default_pack().tables["wasting_prevalence"]})
    return _with_the_packs_treatment(values, method)


def _with_tables(values: Values, tables: dict[str, Table]) -> Values:
    pack = evolve(values.pack, tables=values.pack.tables | tables)
    figures = central(pack).tables
    return evolve(values, pack=pack, tables=values.tables | {name: figures[name] for name in tables})


def _with_the_packs_treatment(values: Values, method: str) -> Values:
    """The pack's prevalences arose under the pack's treatment, so a place's own must not enter its recovery rates.

    A country, and the method that keeps recovery, also look past an edited copy of the bundled pack, to the original.
    """
    pack, bundled = values.pack, default_pack()
    looks_past = method == KEEPING_RECOVERY or borrows_recovery(pack)
    copied = looks_past and pack.tables["wasting_rates"].same_figures(bundled.tables["wasting_rates"])
    original = bundled.parameters if copied else pack.parameters | pack.replaced
    names = [f"{name}.{figure}" for name in TREATED for figure in ("coverage", "efficacy")]
    changed = {name: original[name].value for name in names if original[name] != pack.parameters[name]}
    return evolve(values, parameters=values.parameters | changed)


def with_the_packs_wasting(values: Values) -> Values:
    pack, name = values.pack, "wasting_prevalence"
    original = pack.replaced_tables.get(name)
    if original is None or original.same_figures(pack.tables[name]):
        return values
    return _with_tables(values, {name: original})
