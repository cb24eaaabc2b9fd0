"""Write docs/country-answers.md: alt1 in every bundled country, under both sets of evidence."""

import tempfile
from pathlib import Path

import pandas as pd

from amsim.inputs.countries.profile import profile_of
from amsim.inputs.packs.evidence import CURRENT, STUDY
from amsim.inputs.published.names import bundled_countries
from amsim.inputs.scenarios.loading import Draft, draft_of
from amsim.inputs.scenarios.scenario import Scenario
from amsim.questions.places.answer import places
from amsim.questions.places.plan import planned
from amsim.questions.preparation import calibrated
from amsim.report.numbers import in_words, plain, with_error
from amsim.study.schedule import ExecutionOptions

ROOT = Path(__file__).parents[1]
PAGE, TABLE_STARTS = ROOT / "docs" / "country-answers.md", "| country |"
FIRST, LAST = 2027, 2031
DATES = {
    "run": {"start": f"{FIRST}-01-01", "end": f"{LAST}-12-31"},
    "scale_up": {"start": f"{FIRST}-01-01", "end": f"{FIRST + 3}-01-01"},
}
FLAGS = {"old_survey": "old survey", "crisis": "crisis", "outbreaks": "measles", "implausible_rate": "rates"}


def draft(evidence: str) -> Draft:
    return draft_of(ROOT / "scenarios" / "alt1.toml", {"evidence": evidence} | DATES, {})


def kinds_of_caution(current: Scenario) -> set[str]:
    """Only the chain has rates to doubt."""
    _, world = calibrated(draft(STUDY).under({"country": current.place}).built())
    return {note.kind for note in (*current.cautions, *world.cautions)}


def answers(evidence: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as scratch:
        names, table = [country.name for country in bundled_countries()], Path(scratch, "countries.csv")
        pd.DataFrame({"place": names, "country": names}).to_csv(table, index=False)
        found = places(planned(draft(evidence), table), ExecutionOptions()).tables
    return found["places"].set_index(["place", "scenario", "measure"]).sort_index()


def main() -> None:
    current, study = answers(CURRENT), answers(STUDY)
    header = ["country", "survey", "wasting, %", "SAM, %", "deaths per 1,000", "SAM coverage, %", "deaths averted"]
    header += ["extra cost, USD", "USD per death", "USD per DALY", "the same, by the study", "take care"]
    rows = [header, ["---"] * len(header)]
    for country in bundled_countries():
        profile, own = profile_of(country, None, FIRST, LAST, False), current.loc[country.name, "alt1"]
        scenario = draft(CURRENT).under({"country": country.name}).built()
        figures, kinds = profile.figures, kinds_of_caution(scenario)
        flags = [flag for kind, flag in FLAGS.items() if kind in kinds]
        coverage = scenario.pack.parameters["sam_treatment.coverage"]
        ratios = [table.loc[country.name, "alt1", "cost_per_daly_averted"] for table in (current, study)]
        rows.append(
            [
                *(country.name, str(figures["wasting"].year)),
                *(f"{figures[name].value * 100:.1f}" for name in ("wasting", "severe_wasting")),
                plain(figures["under_five_mortality"].value, most=2),
                plain(100 * coverage.value, most=2) + ("*" if coverage.basis == "assumed" else ""),
                *(in_words(own.value[name], own.mc_error[name]) for name in ("deaths_averted", "extra_cost")),
                *(with_error(ratio.value, ratio.mc_error) for ratio in (own.loc["cost_per_death_averted"], *ratios)),
                ", ".join(flags),
            ]
        )
    words = PAGE.read_text(encoding="utf-8").partition(TABLE_STARTS)[0]
    PAGE.write_text(words + "".join(f"| {' | '.join(row)} |\n" for row in rows), encoding="utf-8")


if __name__ == "__main__":
    main()
