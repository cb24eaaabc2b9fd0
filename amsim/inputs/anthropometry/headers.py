"""Which role a header names, and which it only resembles."""

import re
from collections.abc import Collection

from amsim.inputs.anthropometry.words import WORDS
from amsim.inputs.text import key_of

# What is left of a header without its groups, units and small words. A name after a bar yields to one before it.
_NAMES = {
    "sex": "sex gender sexe sexo genre genero",
    "age": "age_months agemons agemonths agemos | months | age",
    "age_days": "age_days agedays",
    "age_years": "age_years ageyears | years",
    "birth_date": "birthdat birthdate birthday date_birth dob ddn datenais",
    "survey_date": "survdate date_survey dos date_visit dov date_interview doi date_measure date_assessment "
    "date_collection | date | today | start",
    "weight": "weight wt",
    "height": "height length height_length lenhei ht",
    "position": "measure position position_measure lh l_h height_measure height_position lying_standing",
    "muac": "muac pb arm_circumference mid_upper_arm_circumference perimetre_brachial perimetro_braquial "
    "circunferencia_brazo circunferencia_braquial perimetro_brazo",
    "oedema": "oedema",
    "oedema_confirm": "oedema_confirm",
    "cluster": "cluster psu spid grappe conglomerado upm | ea enumeration_area",
    "stratum": "stratum strata strate estrato",
    "area": "district distrito | county | province provincia | area survey_area | region regiao | state",
    "sampling_weight": "wtfactor sw weights sampling_weight sample_weight survey_weight sampling_weights pweight "
    "sample_weights survey_weights design_weight sampweight samplewt ponderation weight_sondage ponderador "
    "ponderacion factor_expansion weight_amostral weight_muestral weighting weight_factor",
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
    "measure": "measurement measured mesure medicion medida medicao",
    "position": "posicion posicao",
    "weight": "poids peso",
    "height": "taille talla altura estatura",
    "length": "longueur longitud comprimento",
    "oedema": "edema oedemas edemas oedeme oedemes edeme œdeme œdemes œdema odema",
    "confirm": "confirmed confirmation confirme confirmado",
}
_SMALL = (
    "child children childs ch c s enfant nino nina crianca of the in at is was what de du d l la del da do en em "
    "completed revolus cumplidos body bilateral bilateraux bilaterales pitting nutritional id no num number numero "
    "n code"
)
_OTHER_PEOPLE = re.compile(r"mother|mere\b|madre|\bmae\b|wom[ae]n|femme|\bplw|\bwra\b|respond|caregiver|\bhead|\bhoh")
_DERIVED = re.compile(r"\b(z|zscore|score|flag|for|cat|category|group|class|gam|mam|sam|whz|haz|waz)\b")
_HINTS = {
    "sex": r"sex|gender|^(fe)?male$",
    "age": r"\bage",
    "birth_date": r"\bdob|birth ?da|date.*birth",
    "survey_date": r"\bdate\b(?!.*birth)",
    "weight": r"weight|\bwt\b",
    "height": r"height|length",
    "position": r"position|lying|standing|recumb",
    "muac": r"muac|bra[cq][hu]ial|\barm\b",
    "oedema": r"[eœ]dem|kwash|swell",
    "cluster": r"clust|\bpsu|grappe|village",
    "stratum": r"strat|domain|^cid$|^zone$",
    "sampling_weight": r"weight|wgt|wt\b|\bpond|\bfactor|\bfexp",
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


def role_of(header: str) -> tuple[str, int] | None:
    """The role that a header names, with its rank among that role's names."""
    bare = re.sub(r"^[A-Za-z]{0,3}\d+[a-z]?[.):]? ", "", re.sub(r"[(\[].*?[)\]]", "", header))
    *groups, leaf = re.split(r"(?<=\w)[/.:-](?=\w)", bare)
    plain = " ".join(_words(" ".join([*groups[-1:], leaf])))
    if _OTHER_PEOPLE.search(plain) or _DERIVED.search(plain if "." in bare else " ".join(_words(leaf))):
        return None
    # 'Weight/Height' and 'birth.weight' are no groups, though 'weight/weight' is.
    if (
        groups
        and _core(groups[-1]) in ({"weight"}, {"height"}, {"muac"}, {"birth"})
        and _core(groups[-1]) != _core(leaf)
    ):
        leaf = bare
    period = set(_words(header)) & {"months", "days", "years"}
    for core in (_core(bare), _core(leaf)):
        if found := _KNOWN.get(core | period) or _KNOWN.get(core):
            return found
    if "oedema" in (words := _words(leaf)):  # its codes will show if it is something else
        return "oedema_confirm" if "confirm" in words else "oedema", _LAST_RANK
    return None


def resembles(header: str) -> list[str]:
    plain = " ".join(_words(header.rpartition("/")[2]))
    return [] if _DERIVED.search(plain) else [role for role, hint in _HINTS.items() if re.search(hint, plain)]


def unit_in(header: str, units: Collection[str]) -> str | None:
    return next((unit for unit in units if WORDS[unit] & set(_words(header.rpartition("/")[2]))), None)


def legend_in(header: str) -> dict[str, str]:
    """The labels of a header such as 'Sex (1=girl, 2=boy)' or 'Sex (F=1, M=2)'."""
    if re.match(r"[^=]*\d ?=", header):
        return dict(re.findall(r"(\d+) ?= ?([^\W\d]+)", header))
    return {code: word for word, code in re.findall(r"([^\W\d]+) ?= ?(\d+)", header)}
