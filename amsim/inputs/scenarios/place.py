"""Which place a scenario's results are for."""

from amsim.inputs.packs.evidence import CURRENT, STUDY, with_age_pattern
from amsim.inputs.packs.files import DEFAULT_PLACE, default_pack
from amsim.inputs.packs.pack import Pack
from amsim.inputs.scenarios.scenario import Survey

_DESCRIBING = ("births", "mortality", "incidence", "wasting_prevalence", "stunting_prevalence")


def place_of(pack: Pack, survey: Survey, location: str | None) -> str:
    """A name alone does not make the figures another place's."""
    bundled = with_age_pattern(default_pack(), CURRENT if pack.age_pattern else STUDY)
    own = [name for name in _DESCRIBING if not pack.tables[name].same_figures(bundled.tables[name])]
    if not own and not survey.figures:
        return DEFAULT_PLACE
    in_tables = [name for table in own if (name := pack.tables[table].location) and not name.isdigit()]
    unnamed = "The surveyed place" if survey.figures else "The place in your tables"
    name = survey.place or next(iter(in_tables), location) or unnamed
    if len(own) == len(_DESCRIBING) or name.endswith(DEFAULT_PLACE):
        return name
    return f"{name} (with {DEFAULT_PLACE}'s figures where it has none)"
