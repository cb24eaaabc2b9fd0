"""What a header says. It has a role only if each of its words is understood, so 'SAM target' is never SAM."""

import re
from functools import lru_cache

import attrs
from attrs import frozen

from amsim.inputs.packs.survey import COMBINED, MUAC, WHZ, Survey
from amsim.inputs.text import key_of

WORDS = ("ages", "definition")
FIGURES = tuple(name for name in attrs.fields_dict(Survey) if name not in (*WORDS, "place"))
ENDS = ("lower", "upper")
# Figures that are not keys of [survey], but give one.
INDIRECT = ("children_6_59_months", "population", "under_five_share", "mam_prevalence")
NUMERIC = (*FIGURES, *INDIRECT, *(f"{name}_{end}" for name in (*FIGURES, INDIRECT[0]) for end in ENDS))
ROLES = ("place", "parent", "pcode", "country", "month", "year", *WORDS, *NUMERIC)

FINEST = 9
# Countries nest these differently, so only the tiers are fixed. Within one, the column with more names is the finer.
_TIERS = {
    "area|location": 0.5,
    "region|state|province|governorate|zone|wilaya": 1,
    "district|county|department|departement|division|prefecture|cercle|territory|territoire": 2,
    "woreda|lga|locality|localite|sub ?(county|district)|health zone|zone de sante|municipality|commune|upazila": 3,
    "ward|payam|kebele|camp|site": 4,
    "place|organi[sz]ation ?unit|org ?unit|": FINEST,
}
_NAME = re.compile(
    r"(name of |nom )?(?P<unit>.*?) ?(?P<code>p ?code|code)?( ?name)?( (en|fr|es|pt|ar))?",
)
_LEVEL = re.compile(r"(adm|admin|admin level|(?P<dhis2>org ?unit ?level)) (?P<level>\d)")
_OTHERS = {
    "country": "country|pays|iso 3",
    "month": "(reporting |report )?(month|period ?(name)?|quarter)|mois|periode|date",
    "year": "year|annee",
}
# In order: each takes its words out of the header. The last are those that change nothing.
_PHRASES = {
    "interval": r"(95 percent |95 )?(ci|confidence interval)|bound|limit",
    "per_1000": r"per (1 ?000|thousand)( live births| births)?",
    "thousands": r"(in )?(thousands|000 ?s?)",
    "6-59": r"0?6 (to |a )?59( (months?|mois|mo|m))?",
    "0-59": r"0 (to |a )?59( (months?|mois|mo|m))?",
    "under_five": r"((under|u|moins de) ?(5|fives?)( s)?|(t )?00? (to )?0?4)( (years?|yrs?|ans))?( old)?",
    "severe": r"severe(ly)?|under (3( sd| z)?|11 ?5( mm| cm)?)",
    "sam": r"sam|mas",
    "mam": r"mam|moderate (acute malnutrition|wasting)",
    COMBINED: r"combined|c",
    "gam": r"gam|mag|(global )?acute malnutrition|wasting|wasted",
    "stunting": r"stunting|stunted",
    "neonatal": r"nmr|neonatal mortality",
    "infant": r"imr|infant mortality",
    "mortality": r"mortality|mr",
    "births": r"(live )?births|naissances",
    "admissions": r"admissions?|admitted",
    "coverage": r"point coverage",
    WHZ: r"whz|wfh|wh|weight for height",
    MUAC: r"muac|pb",
    "percent": r"percent(age)?|per cent|pct",
    "rate": r"prevalence|prev|rate|proportion|share|taux",
    "count": r"number|no|n|cases?|nombre",
    "children": r"child(ren)?|enfants",
    "population": r"population|pop|t tl",
    "lower": r"lower|low",
    "upper": r"upper|high",
    "": r"(19|20)\d\d|under (2( sd| z)?|12 ?5( mm| cm)?)|o?edema|z score|(per|a) year|annual|yearly|total|new|"
    r"estimated?|est|projected|aged?|of|in|by|and|or|the|among|with|based on|de|des",
}
_SUBJECTS = {
    "sam_admissions": {"sam", "admissions"},
    "mam_admissions": {"mam", "admissions"},
    "sam_point_coverage": {"sam", "coverage"},
    "mam_point_coverage": {"mam", "coverage"},
    "sam_prevalence": {"sam"},
    "mam_prevalence": {"mam"},
    "wasting_prevalence": {"gam"},
    "stunting_prevalence": {"stunting"},
    "neonatal_mortality": {"neonatal"},
    "infant_mortality": {"infant"},
    "under_five_mortality": {"mortality", "under_five"},
    "births": {"births"},
}
_TOPICS = set().union(*_SUBJECTS.values(), {"severe"}) - {"under_five"}


@frozen
class Header:
    role: str = ""  # empty if it is not understood
    resembles: str = ""  # the role that its known words point to
    tags: frozenset[str] = frozenset()
    tier: float = FINEST  # of a name or a code: the higher, the finer


@lru_cache(maxsize=1_000)
def header_of(title: str) -> Header:
    """`title` may also be a row of HXL hashtags' cell, such as #adm2+name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).replace("%", " percent ").replace("<", " under ")
    words = " ".join(re.findall(r"\d+|[^\d_]+", key_of(spaced)))
    if role := next((role for role, known in _OTHERS.items() if re.fullmatch(f"({known})( name)?", words)), ""):
        return Header(role)
    if key_of(title) in (*WORDS, "parent"):
        return Header(key_of(title), tier=0)
    return _of_name(words) or _of_figure(words)


def _of_name(words: str) -> Header | None:
    if not words or not (name := _NAME.fullmatch(words)):
        return None
    if level := _LEVEL.fullmatch(name["unit"]):
        tier: float | None = max(int(level["level"]) - 1, 0.1) if level["dhis2"] else int(level["level"])
    else:
        tier = next((tier for units, tier in _TIERS.items() if re.fullmatch(units, name["unit"])), None)
    if tier == 0:
        return Header("" if name["code"] else "country")
    return Header("pcode" if name["code"] else "place", tier=tier) if tier else None


def _of_figure(words: str) -> Header:
    tags = set()
    for tag, phrase in _PHRASES.items():
        words, found = re.subn(rf"\b({phrase})\b", "|", words)
        if found:
            tags.add(tag)
    if "severe" in tags and tags & {"gam", "sam"}:
        tags = tags - {"gam", "severe"} | {"sam"}
    subject = next((role for role, needed in _SUBJECTS.items() if needed <= tags), "")
    role = subject or _size(tags) or ("sam_admissions" if "admissions" in tags else "")
    if "coverage" in words and role in ("sam_prevalence", "mam_prevalence"):
        role = f"{role[:3]}_point_coverage"
    understood = not words.strip("| ") and tags & _TOPICS <= _SUBJECTS.get(subject, set()) and _unit_fits(role, tags)
    ends = [end for end in ENDS if end in tags]
    whole = "_".join([role, *ends])
    if understood and whole in NUMERIC and (ends or "interval" not in tags):
        return Header(whole, role, frozenset(tags))
    return Header("", role, frozenset(tags))


def _size(tags: set[str]) -> str:
    if tags & {"under_five", "0-59"}:
        return "under_five_share" if tags & {"percent", "rate"} else "children_under_five"
    if "6-59" in tags:
        return "children_6_59_months"
    return "population" if "population" in tags else "children_under_five" if "children" in tags else ""


def _unit_fits(role: str, tags: set[str]) -> bool:
    """A count of cases is no prevalence, nor a rate a count. 'Children' alone may be of any age."""
    if is_share(role):
        counted = tags & {"children", "population"} and not tags & {"percent", "rate"}
        return not (counted or tags & {"count", "thousands", "per_1000"})
    if role.endswith("mortality"):
        return not tags & {"count", "thousands", "percent"}
    ageless = role in ("population", "children_under_five") and "children" in tags and not tags & {"under_five", "0-59"}
    return not (ageless or tags & {"percent", "rate", "per_1000"})


def is_share(role: str) -> bool:
    return role.endswith(("_prevalence", "_coverage", "_share"))
