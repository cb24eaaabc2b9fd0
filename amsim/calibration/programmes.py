"""Definitions of programmes, and a scenario's targets for them, as the records that the model reads.

They are filled a column at a time, since that is several times as quick as a record at a time.
"""

from collections.abc import Mapping

import numpy as np

from amsim.inputs.packs import released
from amsim.inputs.packs.programmes import FIGURES, figures_of, included_by
from amsim.inputs.scenarios.scenario import PROTOCOL, Intervention, Scenario
from amsim.labels import (
    CAUSES,
    DAYS_PER_YEAR,
    EXIT_AGE,
    FIRST_PREVENTIVE,
    INFECTIONS,
    NEONATAL_END,
    TREATED,
    WASTING,
    Array,
    Only,
    Pricing,
)
from amsim.model.machinery.records import as_numbers
from amsim.model.machinery.sets import ProgrammeSet, set_of
from amsim.model.machinery.streams import named_stream, numbered_stream
from amsim.model.parameters import Constants


def set_programmes(constants: Constants, scenario: Scenario, parameters: Mapping[str, float]) -> None:
    names = scenario.pack.programme_names
    programmes = constants.programmes[: len(names)]
    programmes["coverage"] = [_ramp(scenario, parameters, name, "coverage") for name in names]
    constants.efficacy[:] = [_ramp(scenario, parameters, name, "efficacy") for name in TREATED]
    given = {figure: [_protocols(scenario, parameters, name, figure) for name in TREATED] for figure in PROTOCOL}
    protocols, constants.new_protocol.target = constants.protocols, 1
    protocols["unit_cost"], protocols["sachets"] = given["unit_cost"], given["sachets"]
    with np.errstate(divide="ignore"):
        protocols["enrol_rate"] = DAYS_PER_YEAR / np.array(given["wait_days"])
        protocols["recovery_rate"] = DAYS_PER_YEAR / np.array(given["recovery_days"])
    constants.targeted = scenario.interventions.get("mam_treatment", Intervention()).targeted

    preventive = programmes[FIRST_PREVENTIVE:]
    _set_figures(preventive, scenario, released.converted(parameters))
    _set_words(preventive, scenario)
    members = 1 << np.arange(FIRST_PREVENTIVE, len(names))  # each as a set of its own
    pricings = [Pricing[own.priced_by.upper()] for own in scenario.pack.programmes.values()]
    np.add.at(constants.priced_by, pricings, members)
    np.add.at(constants.only_for, preventive["only"], members)

    def with_their_includers(chosen: Array) -> ProgrammeSet:
        return int(members[(members | preventive["includes"]) & members[chosen].sum() != 0].sum())

    constants.preventive = members.sum()
    constants.adding_grams = with_their_includers(preventive["grams"] != 0)
    constants.multiplying = with_their_includers((as_numbers(preventive["effects"].copy()) != 1).any(axis=-1))
    constants.after_birth = constants.multiplying | (constants.preventive & ~constants.priced_by[Pricing.BIRTH])


def _protocols(scenario: Scenario, parameters: Mapping[str, float], name: str, figure: str) -> tuple[float, float]:
    """Today's figure and the new protocol's. In a draw, the new one keeps its ratio to today's."""
    today, central = parameters[f"{name}.{figure}"], scenario.pack.parameters[f"{name}.{figure}"].value
    new = getattr(scenario.interventions.get(name), figure, None)
    return today, today if new is None else new * (today / central if central else 1)


def _ramp(scenario: Scenario, parameters: Mapping[str, float], name: str, figure: str) -> tuple[float, float]:
    """A target is a rise, a cut or neither as judged against today's central value, and is the same in every draw."""
    today, central = parameters[f"{name}.{figure}"], scenario.pack.parameters[f"{name}.{figure}"].value
    target = getattr(scenario.interventions.get(name), figure, None)
    if target is None or target == central:
        return today, today
    return today, max(target, today) if target > central else min(target, today)


def _set_figures(programmes: Array, scenario: Scenario, parameters: Mapping[str, float]) -> None:
    rows = np.array([list(figures_of(name, parameters).values()) for name in scenario.pack.programmes])
    given = {figure.removeprefix("effects."): column for figure, column in zip(FIGURES, rows.T, strict=True)}
    programmes["from_age"], programmes["until_age"] = _ages(given["from_months"]), _ages(given["until_months"])
    programmes["years_eligible"] = np.where(given["days"] > 0, given["days"] / DAYS_PER_YEAR, 2 * EXIT_AGE)
    programmes["grams"], programmes["unit_cost"] = given["grams"], given["unit_cost"]

    effects = programmes["effects"]
    effects["onset"] = np.transpose([*(given[f"{state}_onset"] for state in WASTING[1:]), np.ones(len(rows))])
    effects["incidence"] = np.transpose([given[f"{infection}_incidence"] for infection in INFECTIONS])
    effects["recovery"] = np.transpose([1 / given[f"{infection}_duration"] for infection in INFECTIONS])
    effects["mortality"] = np.transpose([given[f"{cause}_mortality"] * given["mortality"] for cause in CAUSES])
    for name in ("non_exclusive_feeding", "discontinued_feeding", "moderate_stunting", "severe_stunting"):
        effects[name] = given[name]


def _ages(months: Array) -> Array:
    """In years. 0.92 months is the end of the neonatal period, and not a limit of its own a few minutes later."""
    return np.where(np.abs(months / 12 - NEONATAL_END) < 0.5 / DAYS_PER_YEAR, NEONATAL_END, months / 12)


def _set_words(programmes: Array, scenario: Scenario) -> None:
    names, definitions = scenario.pack.programme_names, scenario.pack.programmes
    lines = {name: [name, *included_by(name, definitions)] for name in definitions}
    programmes["only"] = [Only[own.only.upper() or "ANYONE"] for own in definitions.values()]
    programmes["includes"] = [set_of([names.index(other) for other in line[1:]]) for line in lines.values()]
    programmes["stream"] = [_stream(line[-1]) for line in lines.values()]

    months: dict[str, set[int]] = {}
    for name, targets in scenario.interventions.items():
        # What is given once is given whole, in whichever month.
        if name in definitions and definitions[name].priced_by not in ("birth", "child"):
            for given in lines[name]:
                months.setdefault(given, set()).update(targets.months or range(1, 13))
    programmes["share_of_year"] = [len(months.get(name, range(12))) / 12 for name in definitions]


def _stream(name: str) -> int:
    return numbered_stream(released.STREAMS[name]) if name in released.STREAMS else named_stream(name)
