"""Which role a header names, and which it only resembles."""

import re
from collections.abc import Collection

from amsim.inputs.anthropometry.words import WORDS
from amsim.inputs.text import key_of

# What is left of a header without its groups, units and small words. A name after a bar yields to one before it.
_NAMES = {
    "sex": "sex gender chsex sexe sexo genre genero",
    "age": "age_months agemons agemonths agemos | months age",
    "age_days": "age_days agedays",
    "age_years": "age_years ageyears | years",
    "birth_date": "birthdat birthdate birthday date_birth dob ddn datenais",
    "survey_date": "survdate date_survey dos date_visit dov date_interview doi date_measure date_assessment "
    "date_collection | date | today | start",
    "weight": "weight",
    "height": "height length height_length lenhei ht",
    "position": "measure position position_measure lh l_h height_measure height_position lying_standing "
    "measured_lying_standing",
    "muac": "muac pb arm_circumference mid_upper_arm_circumference perimetre_brachial perimetro_braquial "
    "circunferencia_brazo circunferencia_braquial perimetro_brazo",
    "oedema": "oedema",
    "oedema_confirm": "oedema_confirm",
    "cluster": "cluster psu spid grappe conglomerado upm | ea enumeration_area",
    "stratum": "stratum strata strate estrato",
    "area": "district distrito | county | province provincia | area survey_area | region regiao | state",
    "sampling_weight": "wtfactor sw weights sampling_weight sample_weight survey_weight sampling_weights pweight "
    "sample_weights survey_weights design_weight sampweight samplewt ponderation weight_sondage ponderador "
    "ponderacion factor_expansion weight_amostral weight_muestral weighting weight_factor | hhweight hh_weight "
    "household_weight",
    "resident": "de_facto",
}
_SAME = {
    "age": "edad idade",
    "months": "month mois meses mes mo mos mths",
    "days": "day jours dias",
    "years": "year yrs yr ans annees anos",
    "date": "fecha data",
    "birth": "naissance nacimiento nascimento",
    "survey": "enquete encuesta inquerito",
    "interview": "entrevista",
    "measure": "measurement mesure medicion medida medicao",
    "position": "posicion posicao",
    "weight": "wt poids peso",
    "height": "taille talla altura estatura",
    "length": "longueur longitud comprimento",
    "oedema": "edema oedemas edemas oedeme oedemes edeme œdeme œdemes œdema odema",
    "confirm": "confirmed confirmation confirme confirmado",
}
_SMALL = (
    "child children childs ch c s enfant nino nina crianca of the in at is was what de du d l la del da do en em "
    "completed revolus cumplidos body bilateral bilateraux bilaterales pitting nutritional id no num number numero "
    "n code or anthro anthropometry"
)
_OTHER_PEOPLE = re.compile(
    r"(mother|\b(mere|madre|mae|wom[ae]n|femme|plw|wra|respond|caregiver|head|hoh))(?!.*(child|enfant|nin[oa]|crianca))"
)
_DERIVED = re.compile(
    r"\b(z|zscore|score|flag|for (age|height|length)|cat|category|group$|class|colou?r|[gms]am|[wh][ah]z|weeks)\b"
)
_ANSWERS = re.compile(r"(?i)\b(m/f|f/m|h/[mf]|[yos]/n|yes/no|oui/non)$|(?<=o)/a\b")
_QUESTION_NUMBER = re.compile(r"^[A-Za-z]{0,3}\d+[a-z]?[.):]?[ _]")
_OF_THE_CALENDAR = ("month", "mes", "mo", "year", "yr")
_HINTS = {
    "sex": r"sex|gender|^(fe)?male$",
    "age": r"\bage",
    "birth_date": r"\bdob|birth ?da|date.*birth",
    "survey_date": r"\bdate\b(?!.*birth)",
    "weight": r"weight|clothes",
    "height": r"height|length",
    "position": r"position|lying|standing|recumb",
    "muac": r"muac|bra[cq][hu]ial|\barm\b",
    "oedema": r"[eœ]dem|kwash|swell",
    "cluster": r"clust|\bpsu|grappe|village",
    "stratum": r"strat|domain|^cid$|^zone$",
    "sampling_weight": r"(?<!birth )weight(?! (kg|\d|.*(birth|nacer|nascer)))|wgt|wt\b|\bpond|\bfactor|\bfexp",
}
_STANDARD = {word: standard for standard, words in _SAME.items() for word in words.split()}
_IGNORED = set(_SMALL.split()).union(*(WORDS[unit] for unit in ("kilograms", "grams", "pounds", "inches")))
_IGNORED |= WORDS["centimetres"] | WORDS["millimetres"] | WORDS["metres"]


def _words(text: str) -> list[str]:
    return [_STANDARD.get(word, word) for word in key_of(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)).split("_")]


def _core(text: str) -> frozenset[str]:
    return frozenset(_words(text)) - _IGNORED


_KNOWN = {
    _core(name): (role, rank)
    for role, ranks in _NAMES.items()
    for rank, names in enumerate(ranks.split("|"))
    for name in names.split()
}
_LAST_RANK = 9


def _own_part(header: str) -> str:
    """Without KoBo's groups. A slash in brackets, or in 'Y/N' or 'niño/a', starts no group."""
    return re.split(r"/(?![^(]*\))", _ANSWERS.sub("", header))[-1]


def role_of(header: str) -> tuple[str, int] | None:
    """The role that a header names, with its rank among that role's names."""
    words = _words(header)
    if _OTHER_PEOPLE.search(" ".join(words)) or _DERIVED.search(" ".join(_words(_own_part(header)))) or "%" in header:
        return None
    bare = _QUESTION_NUMBER.sub("", _ANSWERS.sub("", re.sub(r"[(\[].*?[)\]]", "", header)))
    *groups, leaf = re.split(r"(?<=\w)[/.:-](?=\w)", bare)
    if key_of(leaf) in _OF_THE_CALENDAR and "age" not in words:
        return None
    # 'Weight/Height' and 'birth.weight' have no group, though 'weight/weight' has.
    if groups and _core(groups[-1]) in ({"weight"}, {"height"}, {"birth"}) and _core(groups[-1]) != _core(leaf):
        leaf = bare
    period = set(_words(_own_part(header))) & {"months", "days", "years"}
    for core in (_core(header), _core(bare), _core(_QUESTION_NUMBER.sub("", leaf))):
        if core and (found := _KNOWN.get(core | period) or _KNOWN.get(core)):
            return found
    if "oedema" in _words(leaf):  # its codes will show if it is something else
        return "oedema_confirm" if "confirm" in words else "oedema", _LAST_RANK
    return None


def resembles(header: str) -> list[str]:
    plain = " ".join(_words(_own_part(header)))
    return [] if _DERIVED.search(plain) else [role for role, hint in _HINTS.items() if re.search(hint, plain)]


def unit_in(header: str, units: Collection[str]) -> str | None:
    return next((unit for unit in units if WORDS[unit] & set(_words(_own_part(header)))), None)


def legend_in(header: str) -> dict[str, str]:
    """The labels of a header such as 'Sex (1=girl, 2=boy)' or 'Sex (F=1, M=2)'."""
    if re.match(r"[^=]*\d ?=", header):
        return dict(re.findall(r"(\d+) ?= ?([^\W\d]+)", header))
    return {code: word for word, code in re.findall(r"([^\W\d]+) ?= ?(\d+)", header)}
