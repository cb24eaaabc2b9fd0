"""The inputs that a run used, and where each came from."""

import numpy as np
import pandas as pd

from amsim.inputs.scenarios.scenario import Scenario

_SURVEYED = {
    "wasting_prevalence": ("wasting_prevalence", "sam_prevalence"),
    "stunting_prevalence": ("stunting_prevalence",),
    "mortality": ("under_five_mortality",),
    "births": ("births",),
}


def inputs_table(scenario: Scenario) -> pd.DataFrame:
    """A row for each parameter, and one for each table's labels of one basis and source."""
    rows = [
        (
            "parameters",
            name,
            it.value,
            *([it.lower, it.upper] if it.lower < it.upper else [np.nan] * 2),
            it.unit,
            it.basis,
            it.source,
            it.layer,
        )
        for name, it in scenario.pack.parameters.items()
    ]
    for name, table in scenario.pack.tables.items():
        by_origin: dict[tuple[str, str], list[str]] = {}
        for label, origin in table.origins.items():
            by_origin.setdefault(origin, []).append(str(label))
        for (basis, source), labels in by_origin.items():
            shown = ", ".join(labels) if len(labels) < 8 and name != "life_expectancy" else f"{len(labels)} figures"
            layer = "evidence" if basis == "fitted" else "scenario" if name in scenario.pack.replaced_tables else "pack"
            rows.append((name, shown, np.nan, np.nan, np.nan, "", basis, source or scenario.pack.files[name][0], layer))
    return pd.DataFrame(rows, columns=["table", "name", "value", "lower", "upper", "unit", "basis", "source", "layer"])


def borrowing(scenario: Scenario) -> list[str]:
    """In plain words, what a survey set and what was left to the pack."""
    given = scenario.survey.figures
    if not given:
        return []
    own = scenario.settings.get("tables", {})
    pack = f"the data pack '{scenario.pack.name}'" + (f" (with your own {', '.join(own)})" if own else "")
    untouched = [name.replace("_", " ") for name, keys in _SURVEYED.items() if not set(keys) & set(given)]
    notes = [
        f"The survey sets only these totals: {', '.join(f'{key} = {value:,.9g}' for key, value in given.items())}.",
        f"Borrowed from {pack}: their pattern by age and sex, {''.join(f'{name}, ' for name in untouched)}how fast "
        "children recover, infections, causes of death, birth size, breastfeeding and relative risks, and any coverage "
        "or price that the scenario does not set.",
    ]
    if "births" not in (*given, *own):
        notes.append("The survey gives no births, so cases, deaths and costs are for the pack's whole population.")
    return notes
