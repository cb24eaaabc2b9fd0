"""Recovery rates for a place that has only its prevalences: those of the place where the pack's rates were measured."""

import hashlib
from collections import OrderedDict

from attrs import evolve

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.methods import KEEPING_RECOVERY
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.countries.layer import borrows_recovery
from amsim.inputs.packs.draws import Values, central
from amsim.inputs.packs.files import default_pack
from amsim.inputs.scenarios.scenario import Scenario
from amsim.inputs.tables.table import Table
from amsim.labels import TREATED, Array

_REMEMBERED = 128
_solved: OrderedDict[str, Solution] = OrderedDict()  # places share these, and they are half of each one's calibration


def keeps_recovery(scenario: Scenario) -> bool:
    asked = scenario.calibration.method == KEEPING_RECOVERY
    return asked or scenario.survey.describes_wasting or borrows_recovery(scenario.pack)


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
