"""Fit the current evidence's `fitted` figures to the studies whose role is `fit`, and write them into its tables.

Run it after any change to the model or to the other evidence. It takes about five minutes, and never sees a `check`.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from attrs import evolve
from scipy.optimize import least_squares

import amsim
from amsim.inputs.formats.studies import FIT, published_studies
from amsim.inputs.packs.evidence import FOLDER
from amsim.inputs.packs.parameters import range_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.scorecard import results_of
from amsim.study.schedule import ExecutionOptions

Figures = dict[str, float]  # by parameter, or by label of a relative risk

STUDIES = {name: study for name, study in published_studies().items() if study.role == FIT}
# Each figure, and the study that it is fitted to. Those of one step are solved together.
VULNERABILITY = {
    "vulnerability.spread": "still_wasted_after_12_months",
    "vulnerability.stunting_correlation": "wasting_stunting_correlation",
}
RISKS = {f"wasting.{state}.other.mortality": f"death_hr_{state}" for state in ("mild", "mam", "sam")}
SUPPLEMENTS = {
    "sqlns.mam_onset_rr": "sqlns_wasting",
    "sqlns.effects.sam_onset": "sqlns_severe_wasting",
    "sqlns.effects.mortality": "sqlns_death",
}
PEM = "wasting.sam.pem.mortality"
HIGHEST_SAM_HAZARD_RATIO = 30  # the upper bound, chosen to bring deaths in care up to those on record


def scenario_with(figures: Figures) -> Scenario:
    parameters = {f"parameters.{name}": value for name, value in figures.items() if not name.startswith("wasting.")}
    scenario = amsim.load(set={"evidence": "current", **parameters}, engine="compiled")
    table = scenario.pack.tables["relative_risks"]
    value = table.value.copy()
    for name in set(figures) & set(table.labels):
        value[..., table.labels.index(name)] = figures[name]
    tables = scenario.pack.tables | {"relative_risks": evolve(table, value=value, lower=value, upper=value)}
    return evolve(scenario, pack=evolve(scenario.pack, tables=tables))


def simulated(figures: Figures, studies: Sequence[str]) -> np.ndarray:
    table = results_of([STUDIES[name] for name in studies], scenario_with(figures), ExecutionOptions())
    return table.amsim.to_numpy()


def solve(trial: Callable[[np.ndarray], Figures], start: Sequence[float], targets: Mapping[str, float]) -> Figures:
    """On the log scale. The same children are used throughout, so noise is small beside a step of 5%."""
    known: dict[bytes, np.ndarray] = {}

    def gaps(logs: np.ndarray) -> np.ndarray:
        if logs.tobytes() not in known:
            known[logs.tobytes()] = np.log(simulated(trial(np.exp(logs)), list(targets)) / list(targets.values()))
        return known[logs.tobytes()]

    def slopes(logs: np.ndarray) -> np.ndarray:
        return np.transpose([(gaps(logs) - gaps(logs - step)) / 0.05 for step in 0.05 * np.eye(len(logs))])

    found = least_squares(gaps, np.log(start), slopes, gtol=5e-4, xtol=1e-2, max_nfev=6)
    figures = trial(np.exp(found.x))
    print(
        ", ".join(f"{name} {goal:g} ({gap:+.1%})" for (name, goal), gap in zip(targets.items(), found.fun, strict=True))
    )
    return figures


def fitted(figures: Figures, step: Mapping[str, str], to: str = "published") -> Figures:
    targets = {study: getattr(STUDIES[study], to) for study in step.values()}

    def trial(values: np.ndarray) -> Figures:
        """A figure stops at the end of its allowed range, and the gap that this leaves is printed."""
        own = zip(step, values, strict=True)
        return figures | {name: value if name in RISKS else np.clip(value, *range_of(name)) for name, value in own}

    return solve(trial, [figures[name] for name in step], targets)


def main() -> None:
    parameters, risks = (pd.read_csv(FOLDER / f"{name}.csv", dtype=str) for name in ("parameters", "relative_risks"))
    parameters.index, risks.index = (
        parameters.name,
        risks[["risk", "category", "cause", "acts_on"]].agg(".".join, axis=1),
    )
    figures = pd.concat([parameters, risks]).query("basis == 'fitted'").value.astype(float).to_dict()

    # Three hazard ratios cannot fix four risks, so malnutrition deaths differ between SAM and MAM as all deaths do.
    figures[PEM] = STUDIES["death_hr_sam"].published / STUDIES["death_hr_mam"].published
    for step in (VULNERABILITY, RISKS, SUPPLEMENTS):
        figures = fitted(figures, step)

    # A figure's bounds are those that meet its study's bounds, with the others held.
    bounds = {
        name: [fitted(figures, {name: study}, side)[name] for side in ("lower", "upper")]
        for name, study in (VULNERABILITY | SUPPLEMENTS).items()
    }
    highest = solve(
        lambda power: figures | {name: figures[name] ** power[0] for name in (*RISKS, PEM)},
        [1.6],
        {"death_hr_sam": HIGHEST_SAM_HAZARD_RATIO},
    )
    bounds |= {name: [1, highest[name]] for name in (*RISKS, PEM)}
    print(f"At the upper bound, {simulated(highest, ['died_in_sam_care'])[0]:.2f}% die in care.")

    for table, file in ((parameters, "parameters.csv"), (risks, "relative_risks.csv")):
        for name in set(figures) & set(table.index):
            table.loc[name, ["value", "lower", "upper"]] = [f"{it:.3g}" for it in (figures[name], *bounds[name])]
        table.to_csv(FOLDER / file, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
