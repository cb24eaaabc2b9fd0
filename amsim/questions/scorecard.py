"""`amsim scorecard`: does amsim agree with trials and cohorts that are not its inputs?"""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from amsim.analysis.studies.designs import design_of
from amsim.analysis.studies.repeating import repeat
from amsim.inputs.formats.studies import CHECK, CONTEXT, FIT, Study, published_studies
from amsim.inputs.packs.evidence import CURRENT
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.preparation import for_studies
from amsim.report.content import Answer, Section
from amsim.report.forest_plot import forest, title_of
from amsim.report.numbers import MISSING, with_error
from amsim.report.terms import MODEL_WORDS
from amsim.study.schedule import ExecutionOptions

_HEADINGS = {CHECK: "Checks", FIT: "Fitted", CONTEXT: "Other models"}
_MEANINGS = {
    CHECK: "Nothing in amsim is tuned to these.",
    FIT: "The growth model or the chain is fitted to these, so meeting them shows nothing, and they are not counted.",
    CONTEXT: "These are other analyses' assumptions and answers, and are not counted. A discount rate is that of "
    "amsim's figure.",
}


def results_of(studies: Iterable[Study], scenario: Scenario, execution: ExecutionOptions) -> pd.DataFrame:
    """On the scenario's baseline, at the central values and without shocks or limits to clinics."""
    baseline, world = for_studies(scenario)
    studies = list(studies)
    repeats = repeat({study.name: design_of(study) for study in studies}, baseline, world, execution.progress)
    rows = []
    for study in studies:
        value, error = repeats[study.name].estimated()
        comparable = np.isfinite(value) and study.place in ("", scenario.place)
        inside = bool(study.lower <= value <= study.upper) if comparable and np.isfinite(study.lower) else None
        fold = _fold_error(value, study.published) if comparable else np.nan
        published = (study.published, study.lower, study.upper)
        rows.append(
            (study.name, study.role_under(scenario.model), *published, value, error, inside, study.source, fold)
        )
    columns = ["name", "role", "published", "lower", "upper", "amsim", "mc_error", "inside", "source", "fold_error"]
    return pd.DataFrame(rows, columns=columns).astype({"inside": "boolean"})


def _fold_error(value: float, published: float) -> float:
    """The larger over the smaller. It is infinite if amsim's figure is 0, or has the other sign."""
    times = value / published
    return np.inf if times <= 0 else max(times, 1 / times)


def scorecard(scenario: Scenario, execution: ExecutionOptions) -> Answer:
    table = results_of(published_studies().values(), scenario, execution)
    checks = table[table.role == CHECK].dropna(subset="inside")
    near = (np.minimum(abs(checks.amsim - checks.lower), abs(checks.amsim - checks.upper)) < 2 * checks.mc_error).sum()
    evidence = "the current evidence" if scenario.evidence == CURRENT else "the 2022 evidence"
    said = (
        f"{scenario.place}, by {MODEL_WORDS[scenario.model]} under {evidence}. "
        f"Of {len(checks)} published results that were not used to build it, amsim is inside the interval for "
        f"{checks.inside.sum()} and outside for {(~checks.inside).sum()}. "
        f"Its median error is {table.fold_error[table.role == CHECK].median():.2f}-fold."
    )
    if near:
        said += f" For {near}, the answer is within two simulation errors of a bound."
    note = f"± is one standard error from simulating {scenario.run.children:,} children."
    sections = [Section("Scorecard", [said], figures={"scorecard": partial(forest, table)}, notes=[note])]
    for role, title in _HEADINGS.items():
        sections.append(Section(title, [_MEANINGS[role]], [_in_words(table[table.role == role], judged=role == CHECK)]))
    return Answer("amsim against trials and cohorts", sections, {"scorecard": table})


def _in_words(table: pd.DataFrame, judged: bool) -> pd.DataFrame:
    rows = []
    for row in table.itertuples():
        study = published_studies()[row.name]
        bounds = f"({row.lower:,g} to {row.upper:,g})" if np.isfinite(row.lower) else ""
        published = f"{f'{row.published:,g}' if np.isfinite(row.published) else ''} {bounds}".strip()
        verdict = MISSING if pd.isna(row.inside) else "inside" if row.inside else "MISS"
        fold = f"{row.fold_error:.2f}" if np.isfinite(row.fold_error) else MISSING
        rows.append([title_of(study), study.unit, published, with_error(row.amsim, row.mc_error), fold, verdict])
    shown = pd.DataFrame(rows, columns=["Study", "Unit", "Published", "amsim", "Fold error", "Verdict"])
    return shown if judged else shown.drop(columns=["Fold error", "Verdict"])
