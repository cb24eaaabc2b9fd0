"""Fit the growth model's `fitted` figures to the studies whose role is `fit`, and write them into its tables.

Run it after any change to the model or to the other evidence. It takes about ten minutes, and never sees a `check`.
The chain's fitted figures are held as released, so that its results do not change.
"""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from attrs import evolve

import amsim
from amsim.inputs.formats.studies import FIT, published_studies
from amsim.inputs.packs.evidence import GROWTH_FOLDER
from amsim.inputs.packs.parameters import range_of
from amsim.questions.scorecard import results_of
from amsim.study.schedule import ExecutionOptions

Figures = dict[str, float]

STUDIES = {name: study for name, study in published_studies().items() if study.role == FIT}
# Olofin's figures for lesser stunting are as recalled, so they guide the curve's shape and are not in the scorecard.
for name, (who, ratio) in {
    "mild": ("haz >= -2 and haz < -1", 1.46),
    "moderate": ("haz >= -3 and haz < -2", 2.28),
}.items():
    STUDIES[f"{name}_stunting"] = evolve(STUDIES["death_hr_severe_stunting"], name=name, who=[who], published=ratio)
# How often the ten cohorts measured is assumed, so the bounds of the risks span monthly and six-monthly visits too.
for name in ("death_hr_sam", "death_hr_severe_stunting"):
    STUDIES[f"{name}.lower"], STUDIES[f"{name}.upper"] = (evolve(STUDIES[name], every_months=it) for it in (1, 6))

# Each figure, and the study that it is fitted to. Those of one step are solved together.
CORRELATION = {"whz.stunting_correlation": "wasting_stunting_correlation"}
CARE = {
    "sam_treatment.gain": "sam_stay_of_cured",
    "sam_treatment.default_rate": "sam_defaulted",
    "treatment.review_days": "sam_cured",
    "mam_treatment.gain": "mam_cured",
    "mam_treatment.default_rate": "mam_defaulted",
}
DOSE = {"treatment.dose_elasticity": "mango_reduced_dose"}
RISKS = {
    "death.whz_slope.mild": "death_hr_mild",
    "death.whz_slope.moderate": "death_hr_mam",
    "death.whz_slope.severe": "death_hr_sam",
    "death.haz_slope.mild": "mild_stunting",
    "death.haz_slope.moderate": "moderate_stunting",
    "death.haz_slope.severe": "death_hr_severe_stunting",
}
SUPPLEMENTS = {
    "sqlns.mam_onset_rr": "sqlns_wasting",
    "sqlns.effects.sam_onset": "sqlns_severe_wasting",
    "sqlns.effects.mortality": "sqlns_death",
}
STEEPNESS = {"death.whz_steepness": "death_hr_sam", "death.haz_steepness": "death_hr_severe_stunting"}
BOUNDED = {"sam_treatment.gain": "sam_stay_of_cured"} | DOSE | SUPPLEMENTS | STEEPNESS
MAM_GAIN_SPAN = (0.05 / 0.07, 0.12 / 0.07)  # its study has no bounds, so these ratios are assumed
NUDGE, CLOSE = 0.1, 0.005


def simulated(studies: Sequence[str], figures: Figures) -> np.ndarray:
    parameters = {f"parameters.{name}": value for name, value in figures.items()}
    scenario = amsim.load(set={"evidence": "current", "model": "growth", **parameters}, engine="compiled")
    return np.log(results_of([STUDIES[name] for name in studies], scenario, ExecutionOptions()).amsim.to_numpy())


def fitted(
    pool: Executor, figures: Figures, step: Mapping[str, str], to: str = "published", rounds: int = 3
) -> Figures:
    """By Newton's method with the slopes held. A figure stops at the end of its range, and any gap left is printed."""
    studies = [f"{name}.{to}" if f"{name}.{to}" in STUDIES else name for name in step.values()]
    wanted = np.log([getattr(STUDIES[name], to) for name in studies])
    nudges = {name: NUDGE * max(figures[name], 0.5 if "slope" in name else 0.05) for name in step}
    trials = [figures, *(figures | {name: figures[name] + nudge} for name, nudge in nudges.items())]
    reached, *nudged = pool.map(partial(simulated, studies), trials)
    slopes = np.transpose(nudged - reached) / list(nudges.values())
    for _ in range(rounds):
        if np.abs(reached - wanted).max() > CLOSE:
            moves = zip(step, np.linalg.solve(slopes, wanted - reached), strict=True)
            figures = figures | {name: float(np.clip(figures[name] + it, *range_of(name))) for name, it in moves}
            reached = simulated(studies, figures)
    gaps = zip(step, studies, reached - wanted, strict=True)
    print(to, *(f"\n  {name} = {figures[name]:.3g}: {study} {gap:+.1%}" for name, study, gap in gaps), flush=True)
    return figures


def main() -> None:
    tables = {path: pd.read_csv(path, dtype=str, index_col="name") for path in sorted(GROWTH_FOLDER.glob("*.csv"))}
    figures = pd.concat(tables.values()).query("basis == 'fitted'").value.astype(float).to_dict()
    with ProcessPoolExecutor() as pool:
        for step in (CORRELATION, CARE, DOSE, RISKS, SUPPLEMENTS):
            figures = fitted(pool, figures, step)
        # A figure's bounds are those that meet its study's bounds, with the others held.
        bounds = {
            name: sorted(fitted(pool, figures, {name: study}, side, rounds=2)[name] for side in ("lower", "upper"))
            for name, study in BOUNDED.items()
        }
    bounds["mam_treatment.gain"] = [figures["mam_treatment.gain"] * times for times in MAM_GAIN_SPAN]

    for path, table in tables.items():
        for name in set(figures) & set(table.index):
            table.loc[name, "value"] = f"{figures[name]:.3g}"
            if name in bounds:
                ends = min(bounds[name][0], figures[name]), max(bounds[name][1], figures[name])
                table.loc[name, ["lower", "upper"]] = [f"{it:.3g}" for it in ends]
        table.to_csv(path, lineterminator="\n")


if __name__ == "__main__":
    main()
