"""Recovery rates for a place that has only its prevalences, from those of the place where the rates were measured."""

import hashlib
from collections import OrderedDict

from attrs import evolve

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.methods import KEEPING_RECOVERY, SPLIT
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.evidence import bundled_under
from amsim.inputs.packs.files import borrows_recovery, default_pack, has_bundled
from amsim.inputs.packs.pack import COUNTRY, EVIDENCE, REGION, Pack
from amsim.inputs.scenarios.scenario import Scenario
from amsim.labels import TREATED, Array

_TREATMENT = [f"{name}.{figure}" for name in TREATED for figure in ("coverage", "efficacy")]
_REMEMBERED = 128
_solved: OrderedDict[str, Solution] = OrderedDict()  # places share these, and they are half of each one's calibration


def splits(scenario: Scenario) -> bool:
    """Whether the place's wasting is not that under which its rates were measured, and the method lets both move."""
    method, survey, pack = scenario.calibration.method, scenario.survey, scenario.pack
    surveyed = bool(survey.wasting_prevalence or survey.sam_prevalence)
    return method != KEEPING_RECOVERY and (surveyed or borrows_recovery(pack) or _a_table_moves_wasting(pack, method))


def _a_table_moves_wasting(pack: Pack, method: str) -> bool:
    """A user's own rates go with their own prevalences, and so do the lengths of episodes."""
    return method == "incidence" and has_bundled(pack, "wasting_rates") and not has_bundled(pack, "wasting_prevalence")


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
    values = _where_measured(scenario, values)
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


def _where_measured(scenario: Scenario, values: Values) -> Values:
    """The figures under which the rates of wasting arose."""
    pack, method = values.pack, scenario.calibration.method
    if borrows_recovery(pack):
        countrys = [name for name, it in pack.parameters.items() if it.layer == COUNTRY]
        values = values.taking(pack.up_to(EVIDENCE), parameters=countrys)
        values = values.taking(bundled_under(scenario.evidence), pack.given_by(COUNTRY))
    elif method == KEEPING_RECOVERY:
        values = with_the_packs_wasting(values)
    elif _a_table_moves_wasting(pack, method):
        values = values.taking(default_pack(), ["wasting_prevalence"])
    return _with_the_packs_treatment(values, method)


def _with_the_packs_treatment(values: Values, method: str) -> Values:
    """A country, and the method that keeps recovery, look past an edited copy of the bundled pack, to the original."""
    pack = values.pack
    copied = borrows_recovery(pack) or (method == KEEPING_RECOVERY and has_bundled(pack, "wasting_rates"))
    return values.taking(default_pack() if copied else pack.up_to(EVIDENCE), parameters=_TREATMENT)


def with_the_packs_wasting(values: Values) -> Values:
    beneath, name = values.pack.up_to(REGION), "wasting_prevalence"
    return values if beneath.tables[name].same_figures(values.pack.tables[name]) else values.taking(beneath, [name])
