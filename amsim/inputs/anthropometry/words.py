"""The words that surveys use for their answers, in English, French, Spanish and Portuguese."""

import re

from amsim.inputs.anthropometry.reading import MEANINGS, MEASURED, MISSING
from amsim.inputs.tables.numbers import is_blank
from amsim.inputs.text import key_of

# A letter with two meanings, such as m for male or mujer, is not here: its column settles it.
_WORDS = {
    "male": "male males boy boys man masculin masculino masc garcon homme hombre varon nino menino homem rapaz",
    "female": "f female females girl girls woman feminin femenino feminino fem fille femme mujer hembra nina menina "
    "mulher rapariga",
    "yes": "y yes true oui o si sim s present presente positive pos bilateral mild moderate severe oedema edema "
    "oedema_present edema_present checked_oedema_present",
    "no": "n no false non nao absent ausente negative neg nil aucun no_oedema no_edema oedema_not_present "
    "edema_not_present checked_oedema_not_present",
    "lying": "l length lying recumbent lying_down couche couchee allonge longueur acostado acostada echado longitud "
    "deitado deitada comprimento",
    "standing": "h s height standing standing_up debout parado parada de_pie em_pe de_pe altura",
    MISSING: "missing unknown dk don_t_know dont_know do_not_know refused refusal absent not_present child_not_present "
    "not_measured not_checked unsure no_response other inconsistent child_refused respondent_refused mother_refused nd "
    "manquant inconnu nsp ne_sait_pas refus non_mesure autre non_reponse ausente no_sabe rechazo no_medido sin_dato "
    "otro nao_sabe recusa recusou nao_medido outro",
    MEASURED: "measured real keep",
    "kilograms": "kg kgs kilo kilos kilogram kilograms kilogrammes kilogramos",
    "grams": "g gr gram grams grammes gramos gramas",
    "hectograms": "hg hectograms",
    "pounds": "lb lbs pounds libras",
    "centimetres": "cm cms centimetres centimeters centimetros",
    "millimetres": "mm millimetres millimeters milimetros",
    "metres": "m metres meters metros",
    "inches": "inch inches",
    "day_first": "dmy day_first",
    "month_first": "mdy month_first",
}
WORDS = {meaning: set(words.split()) for meaning, words in _WORDS.items()}


def code_of(cell: str) -> str:
    """As codes are compared: 1.0 is 1, and M is m."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", cell.strip()).casefold()


def meaning_of(role: str, text: str) -> str | None:
    """What a word means in a role, whatever the rest of its column holds. '2. Female' is a word too."""
    if role.startswith("oedema") and re.fullmatch(r"\+{1,3}|-", text):
        return "no" if text == "-" else "yes"
    if is_blank(text) or text in (".", "?"):
        return MISSING
    word = re.sub(r"^\d+_|_\d+$", "", key_of(text))
    return next((meaning for meaning in MEANINGS[role] if word in WORDS[meaning]), None)
