"""What a run rests on: its inputs, and how well its baseline meets them."""

import numpy as np
import pandas as pd

from amsim.analysis import validation
from amsim.labels import words_for
from amsim.report.content import Section
from amsim.report.numbers import MISSING, interval, plain, with_error
from amsim.report.terms import MODEL_WORDS, model_in, settings_of
from amsim.study.folder import Findings


def cells_in_words(table: pd.DataFrame) -> pd.DataFrame:
    cells = table[["sex", "age_group", "year"]].to_numpy()
    shown = {
        "Check": [f"{words_for(row.check)}: {row.label}" for row in table.itertuples()],
        "Cell": [" ".join(part for part in cell if part not in ("", "all")) for cell in cells],
        "Expected": [plain(value, most=4) for value in table.expected],
        "Simulated": list(map(with_error, table.observed, table.mc_error)),
        "Verdict": table.verdict.map(words_for) + np.where(table.held_to == "prediction", " (prediction)", ""),
    }
    return pd.DataFrame(shown)


def validation_section(findings: Findings) -> Section:
    table = findings.tables["validation"]
    counts = pd.crosstab(table.check, table.verdict).reindex(
        index=table.check.unique(),
        columns=[validation.PASS, validation.MISS, validation.TOO_FEW, validation.SHOWN],
        fill_value=0,
    )
    passed, missed, too_few, _ = counts.sum()
    outcome = f"The baseline meets all {passed} cells judged."
    if missed:
        outcome = f"The baseline misses in {missed} of {passed + missed} cells."
    if not passed + missed:
        outcome = "No cell can be judged. Run more children, over whole years."
    elif too_few:
        outcome += f" Another {too_few} had too few events to judge; more children would settle them."
    shown = counts.astype(str).set_axis(["Pass", "Miss", "Too few events", "Only shown"], axis=1).reset_index(drop=True)
    shown.insert(0, "Check", [words_for(check) for check in counts.index])
    notes = [
        f"A cell passes within {validation.TOLERANCE:.0%} plus simulation error, widened for the number of cells. "
        "Solved rates are held to the calibration's prediction; figures that the method does not use are only shown."
    ]
    if findings.manifest["validated_apart"]:
        notes.append("This is a separate baseline, at the central values and without shocks.")
    misses = [cells_in_words(table[table.verdict == validation.MISS])] if missed else []
    return Section("Validation", [outcome], [shown, *misses], notes=notes)


def inputs_section(findings: Findings) -> Section:
    table, manifest = findings.tables["inputs"], findings.manifest
    rows = [
        (
            row.name if row.table == "parameters" else f"{row.table}: {row.name}",
            f"{row.value:,.7g} {row.unit}" if pd.notna(row.value) else "table",
            interval(row.lower, row.upper) or MISSING,
            "ASSUMED" if row.basis == "assumed" else row.basis,
            f"{row.source} ({row.year:.0f})" if pd.notna(getattr(row, "year", None)) else row.source,
        )
        for row in table.itertuples()
    ]
    shown = pd.DataFrame(rows, columns=["Input", "Value", "95% interval", "Basis", "Source"])
    assumed = (table.basis == "assumed").to_numpy()
    method = settings_of(findings)["calibration"].get("method")
    by = f", calibrated by the {method} method" if method else ""
    about = (
        f"Data: {manifest['pack']}, in {MODEL_WORDS[model_in(findings)]}{by}. "
        "The inputs below are assumed, wholly or in part, for want of a published figure. "
        "Replace them first if you have better."
    )
    made = (
        f"Made by amsim {manifest['versions']['amsim']}. manifest.json holds the full scenarios and each input's hash."
    )
    others = {"All other inputs": shown[~assumed]}
    return Section("Inputs", [about], [shown[assumed]], notes=[*manifest["notes"], made], folded=others)
