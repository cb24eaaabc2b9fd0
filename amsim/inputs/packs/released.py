"""What version 1.0.0 called the figures of its eight preventive programmes. These names work for ever.

This is the only source file that names any of them.
"""

from collections.abc import Mapping

from amsim.errors import NoSolutionError

# A programme's figure, and the parameter that holds it.
PARAMETER_NAMES = {
    "sqlns.effects.mam_onset": "sqlns.mam_onset_rr",
    "sqlns.effects.severe_stunting": "sqlns.severe_stunting_rr",
    "sqlns.effects.moderate_stunting": "sqlns.moderate_stunting_rr",
    "ifa.effects.grams": "ifa.grams",
    "mms.effects.grams": "mms.grams",
    "bep.effects.grams": "bep.grams",
    "bed_nets.effects.grams": "bed_nets.grams",
    "breastfeeding_promotion.effects.non_exclusive_feeding": "breastfeeding_promotion.non_exclusive_rr",
    "breastfeeding_promotion.effects.discontinued_feeding": "breastfeeding_promotion.discontinued_rr",
    "preventive_zinc.effects.diarrhea_incidence": "preventive_zinc.diarrhea_rr",
}
MALARIOUS_SHARE = "bed_nets.malarious_share"

# The number of each one's random stream, which keeps every child's life as it was.
STREAMS = {
    "sqlns": 2,
    "ifa": 3,
    "mms": 4,
    "bep": 5,
    "bed_nets": 6,
    "breastfeeding_promotion": 7,
    "preventive_zinc": 8,
    "therapeutic_zinc": 9,
}
UNITS = {("therapeutic_zinc", "diarrhea_episode"): "episode"}  # as services.csv has it

_SHORTEST_EPISODE_DAYS = 0.1


def converted(parameters: Mapping[str, float]) -> dict[str, float]:
    """The parameters, with the one effect that was released in hours also given as a ratio."""
    effect = "therapeutic_zinc.effects.diarrhea_duration"
    if effect in parameters:
        return dict(parameters)
    shorter = parameters["therapeutic_zinc.hours_shorter"] / 24
    untreated = parameters["diarrhea.episode_days"] + parameters["therapeutic_zinc.coverage"] * shorter
    if min(untreated, untreated - shorter) < _SHORTEST_EPISODE_DAYS:
        raise NoSolutionError(
            "therapeutic_zinc.hours_shorter leaves nothing of diarrhea.episode_days. Make it smaller."
        )
    return {**parameters, effect: 1 - shorter / untreated}
