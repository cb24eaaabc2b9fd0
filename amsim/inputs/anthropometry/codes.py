"""What the codes of sex, oedema, position and residence mean.

A user's word comes first, then a file's labels, then plain words. Letters and numbers are settled from their column.
"""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from amsim.inputs.anthropometry.account import Account, counted
from amsim.inputs.anthropometry.reading import BLANK, MISSING
from amsim.inputs.anthropometry.words import meaning_of
from amsim.inputs.text import key_of
from amsim.labels import Array

_MOST_OEDEMA = 0.15  # even in famine
_STANDS_FROM_MONTHS, _FEWEST_OF_A_SEX = 9, 0.25
Guess = Callable[[Counter[str]], Mapping[str, str]]


def _decoded(account: Account, role: str, guess: Guess) -> Array:
    """Each child's meaning, or None."""
    values, chosen, labels = account.values(role), account.chosen(role), account.labels(role)
    counts = Counter(values.tolist())
    words = {value: "" if value == BLANK else labels.get(value, value).casefold() for value in counts}
    plain = {value: meaning_of(role, word) for value, word in words.items()}
    given = Counter[str]()
    for value, count in counts.items():
        if chosen.get(value, plain[value]) != MISSING:
            given[words[value]] += count
    guessed = guess(given)
    # A user who overturns one guess has overturned its opposite too.
    if any(
        chosen.get(value, MISSING) not in (MISSING, guessed[word]) for value, word in words.items() if word in guessed
    ):
        guessed = {}
    meanings = {value: chosen.get(value) or plain[value] or guessed.get(words[value]) for value in counts}
    found = np.array([meanings[value] for value in values], object)
    unknown = sum(count for value, count in counts.items() if not meanings[value])
    slips = account.is_slip(unknown, given.total())
    if role.startswith("oedema"):  # a true case is as rare as a slip, so these must be few beside the cases too
        slips = slips and unknown <= max(len(values) >= 100, (found == "yes").sum() / 10)
    account.record(role, counts, meanings, slips)
    return found


def _is(meanings: Array, one: str, other: str) -> Array:
    return np.select([meanings == one, meanings == other], [1.0, 0.0], np.nan)


def male(account: Account) -> Array:
    def guess(counts: Counter[str]) -> dict[str, str]:
        """M is male beside F, and mujer beside H. G is garçon beside F, and girl beside B."""
        common = {key_of(code) for code, count in counts.items() if count > counts.total() / 50}
        found = {"b": "male", "v": "male"}
        if not common & {"h", "v", "hombre", "varon", "mujer", "homem", "mulher"}:
            found["m"] = "male"
        elif common & {"h", "v"} and "f" not in common:
            found["m"] = "female"
        if not common & {"v", "varon", "hembra"}:
            found["h"] = "male"
        if len(beside := common & {"b", "f"}) == 1 and "m" not in common:
            found["g"] = "female" if "b" in beside else "male"
        if counts["0"] <= counts["2"] and counts["3"] <= max(counts["1"], 1):  # as SMART, DHS, MICS and WHO code it
            found |= {"1": "male", "2": "female"}
        return found

    found = _is(_decoded(account, "sex", guess), "male", "female")
    rivals = [it for it, roles in account.unused().items() if "sex" in roles and len(set(account.table.cells[it])) > 1]
    lopsided = min((found == 0).sum(), (found == 1).sum()) < _FEWEST_OF_A_SEX * (found >= 0).sum()
    if rivals and lopsided and "sex" not in account.choices.columns:
        account.need("sex", f"Nearly all in the column '{account.columns['sex']}' are of one sex, as carers are.")
    return found


def oedema(account: Account) -> Array:
    def guess(counts: Counter[str]) -> dict[str, str]:
        """Oedema is rare, so the code that most children have means no."""
        if counts["0"]:
            return {"0": "no", "1": "yes"} if counts["0"] >= counts["1"] else {}
        if counts["1"] > len(account.table.lines) / 2:
            return {"1": "no", "2": "yes"}
        if counts["2"] >= counts.total() / 2:
            return {"1": "yes", "2": "no"}
        return {} if counts["2"] else {"1": "yes"}  # the rest are blank, or say no in words

    first = _decoded(account, "oedema", guess)
    # Most of those who are checked again do have it, so rarity shows nothing there: the first column's codes hold.
    same = {code.value: code.meaning for code in account.codes.get("oedema", []) if code.meaning}
    usual = {"1": "no", "2": "yes"} if same.get("1") == "no" else {"0": "no", "1": "yes", "2": "no"}
    second = _decoded(account, "oedema_confirm", (lambda _: usual | same) if same else guess)
    checked = (second == "yes") | (second == "no")
    found = np.where(checked, second, first) == "yes"
    if header := account.columns.get("oedema_confirm") or account.empty.get("oedema_confirm"):
        if unchecked := (found & ~checked).sum():
            account.said.append(f"Oedema: {counted(unchecked)} with no confirmation in {header} still count as cases.")
        if overruled := ((first == "yes") & ~found).sum():
            account.said.append(f"Oedema: {header} rules it out in {counted(overruled)}.")
    role = "oedema" if "oedema" in account.columns else "oedema_confirm"
    if found.mean() > _MOST_OEDEMA:
        for code in account.codes[role]:
            if code.meaning == "yes" and code.value not in account.chosen(role):
                text = f"The column '{account.columns[role]}' would give {found.mean():.0%} of children oedema"
                account.doubt(role, f"{text}, which is too many to be so. Does '{code.value}' mean yes?", code.value)
    return found


def lying(account: Account, months: Array) -> Array:
    def guess(counts: Counter[str]) -> dict[str, str]:
        """Children under two are measured lying, so of two numbers the one that they mostly have means that."""
        digits = [code for code, _ in counts.most_common() if code.isdigit()][:2]
        values = account.values("position")
        groups = [np.isin(values, digits) & ages for ages in (months < 24, months >= 24)]
        if len(digits) < 2 or not all(group.any() for group in groups):
            return {}
        young, old = ((values[group] == digits[0]).mean() for group in groups)
        if (young - 0.5) * (old - 0.5) >= 0:
            return {}
        return dict(zip(digits if young > old else digits[::-1], ("lying", "standing"), strict=True))

    found = _is(_decoded(account, "position", guess), "lying", "standing")
    if (infants := (found == 0) & (months < _STANDS_FROM_MONTHS)).any():
        account.said.append(f"'Standing' is ignored under nine months, as WHO does: {counted(infants.sum())}.")
    return np.where(infants, np.nan, found)


def visitors(account: Account) -> Array:
    return _decoded(account, "resident", lambda _: {"1": "yes", "0": "no"}) == "no"
