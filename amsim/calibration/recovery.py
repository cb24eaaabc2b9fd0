"""Recovery rates for a place that has only its prevalences, from those of the place where the rates were measured."""

from attrs import evolve

from amsim.calibration.baseline import Calibrator, Solution, wasting_rates_of
from amsim.calibration.methods import KEEPING_RECOVERY, SPLIT
from amsim.calibration.timeline import rate_index, rate_years
from amsim.inputs.packs.draws import Values
from amsim.inputs.packs.evidence import bundled_under
from amsim.inputs.packs.files import borrows_recovery, default_pack, has_bundled
from amsim.inputs.packs.pack import COUNTRY, EVIDENCE, REGION, Pack
from amsim.inputs.packs.parameters import unset
from amsim.inputs.packs.survey import Survey
from amsim.inputs.scenarios.setting import Setting, remembered
from amsim.labels import TREATED, Array

_TREATMENT = [f"{name}.{figure}" for name in TREATED for figure in ("coverage", "efficacy")]


def splits(setting: Setting) -> bool:
    """Whether the place's wasting is not that under which its rates were measured, and the method lets both move."""
    method, survey, pack = setting.calibration.method, setting.survey, setting.pack
    surveyed = bool(survey.wasting_prevalence or survey.sam_prevalence)
    return method != KEEPING_RECOVERY and (surveyed or borrows_recovery(pack) or _a_table_moves_wasting(pack, method))


def _a_table_moves_wasting(pack: Pack, method: str) -> bool:
    """A user's own rates go with their own prevalences, and so do the lengths of episodes."""
    return method == "incidence" and has_bundled(pack, "wasting_rates") and not has_bundled(pack, "wasting_prevalence")


def keeps_recovery(setting: Setting) -> bool:
    return setting.calibration.method == KEEPING_RECOVERY or setting.survey.describes_wasting or splits(setting)


def split_for_the_place(setting: Setting, values: Values, there: Array, nearby: Solution | None) -> Solution:
    """Under the treatment that the rates `there` arose under, since today's coverage does not alter the untreated."""
    values = _with_the_packs_treatment(values, setting.calibration.method)
    return Calibrator(evolve(setting, treated=(False, False)), values, SPLIT, there).solve(nearby)


def kept_recovery(setting: Setting, values: Values, nearby: Solution | None) -> tuple[Solution, Array]:
    """The solution that gives the rates, and its seven rates in each of the setting's years."""
    values, method = _where_measured(setting, values), setting.calibration.method
    # With nothing of the place left in it, this is solved once for all places.
    drawn = {name: unset(value) for name, value in values.parameters.items() if not name.startswith("survey.")}
    there = evolve(setting, survey=Survey(), pack=evolve(values.pack, parameters=drawn, beneath=None))
    method = "incidence" if method == KEEPING_RECOVERY else method
    more = {"drawn": values.tables, "start": nearby and nearby.corrections}
    solution = remembered(lambda: Calibrator(there, values, method).solve(nearby), there, **more)
    by_year = [rate_index(rate_years(there.baseline), year) for year in rate_years(setting.baseline)]
    return solution, wasting_rates_of(solution.rates)[by_year]


def _where_measured(setting: Setting, values: Values) -> Values:
    """The figures under which the rates of wasting arose."""
    pack, method = values.pack, setting.calibration.method
    if borrows_recovery(pack):
        countrys = [name for name, it in pack.parameters.items() if it.layer == COUNTRY]
        values = values.taking(pack.up_to(EVIDENCE), parameters=countrys)
        values = values.taking(bundled_under(setting.evidence), pack.given_by(COUNTRY))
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
