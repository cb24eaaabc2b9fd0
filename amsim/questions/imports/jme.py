"""A scenario from one survey of the Joint Malnutrition Estimates."""

from amsim.inputs.formats.jme import PublishedSurvey
from amsim.inputs.packs.files import default_pack
from amsim.inputs.published.names import known_country
from amsim.inputs.scenarios.writing import as_toml
from amsim.questions.imports.files import SCENARIO, TODAY, Imported, births_for, scenario_text


def from_survey(survey: PublishedSurvey) -> Imported:
    title = f"{survey.location}, {survey.year}{f' ({survey.source})' if survey.source else ''}"
    origin = f"{title}, from the UNICEF/WHO/World Bank Joint Malnutrition Estimates."
    if country := known_country(survey.location):
        origin += f"\n# {as_toml({'country': country.name}).strip()}  # for its own mortality, coverage and thresholds"
    hints = "# under_five_mortality = 50  # per 1,000 births; until you give it, it follows from Ethiopia's\n"
    if survey.under_fives:
        births = births_for(survey.under_fives, default_pack(), survey.year)
        hints = (
            f"births = {births:_}  # a year, worked back from {survey.under_fives:,.0f} children under five\n{hints}"
        )
    figures = ", ".join(f"{key} {share * 100:.3g}%" for key, share in survey.shares.items())
    said = [
        f"{title}, at 0-59 months: {figures}.",
        "Coverage and prices are Ethiopia's until you set them in the file, and mortality starts from Ethiopia's.",
    ]
    if survey.other_years:
        said.append(f"Other surveys, by --year: {', '.join(map(str, survey.other_years))}.")
    keys = {"survey": {"place": survey.location, "ages": "0-59", **survey.shares}}
    return Imported({SCENARIO: scenario_text(origin, keys, hints + TODAY)}, said)
