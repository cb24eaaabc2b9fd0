"""Each child's age, from the most exact of its dates, days, months and years."""

import re
from collections import Counter
from datetime import date, timedelta

import numpy as np

from amsim.inputs.anthropometry.account import Account, counted
from amsim.inputs.anthropometry.measures import numbers
from amsim.inputs.anthropometry.reading import BLANK, MISSING, Code
from amsim.inputs.anthropometry.words import meaning_of
from amsim.inputs.fields import whole_date
from amsim.labels import DAYS_PER_YEAR, Array

DAYS_PER_MONTH = DAYS_PER_YEAR / 12
_DATES = ("birth_date", "survey_date")
_AGREE_MONTHS, _MOST_DISAGREEING = 2, 0.1


def months_of(account: Account, measured: Array) -> Array:
    """Rows that are not `measured` may be of the household's other members."""
    stated, columns = _stated(account, measured), account.columns
    if not set(_DATES) <= set(columns):
        undated = np.isnan(stated) & (account.values("birth_date") != BLANK) & measured
        if "survey_date" not in account.choices.columns and not account.is_slip(undated.sum(), len(stated)):
            text = f"{counted(undated.sum())} have a date of birth but no age, and there is no date of the survey."
            account.need("survey_date", text)
        else:
            for role in set(_DATES) & set(columns):  # one date gives no age
                account.drop(role)
        return stated

    dated = _from_dates(account, stated)
    if not (stated >= 0).any():
        _check_median(account, "birth_date", dated[measured], "Write dates as 2023-01-31.")
    dated[dated < 0] = np.nan
    gaps = np.abs(dated - stated)
    differing, named = (gaps > _AGREE_MONTHS).sum(), set(account.choices.columns)
    if "age" in named and "birth_date" not in named:
        return np.where(np.isnan(stated), dated, stated)
    text = f"The dates and the stated age differ by over {_AGREE_MONTHS} months in {counted(differing)}."
    if differing > max(1, _MOST_DISAGREEING * (gaps >= 0).sum()) and "birth_date" not in named:
        account.doubt("birth_date", f"{text} Name '{columns['birth_date']}' to use the dates, or none to use the age.")
    account.said.append(f"Ages are worked out from the dates for {counted((dated >= 0).sum())}.")
    if differing:
        account.said.append(text)
    return np.where(np.isnan(dated), stated, dated)


def _stated(account: Account, measured: Array) -> Array:
    months, days, years = (numbers(account, role) for role in ("age", "age_days", "age_years"))
    dated = set(_DATES) <= set(account.columns)
    if (both := (months >= 0) & (years >= 0) & measured).any():
        names = f"{account.columns['age_years']} and {account.columns['age']}"
        if years[both].any() and account.is_slip((months[both] > 12).sum(), both.sum()):
            account.said.append(f"Age is {names} added together, as the months do not pass 12.")
            months = np.where(months > 12, months, years * 12 + months)
        elif (np.abs(months / 12 - years)[both] > 1).mean() > _MOST_DISAGREEING:
            account.doubt("age_years", f"The columns {names} neither agree nor add up to an age.")
    if (years % 1 > 0).any():
        months = np.where(np.isnan(months), years * 12, months)
    vague = np.isnan(months) & np.isnan(days) & (years < 5) & measured
    if not dated and not account.is_slip(vague.sum(), len(months)):
        account.doubt("age_years", f"{counted(vague.sum())} have an age in whole years only, which is too rough.")
    _check_median(account, "age", months[measured], "Give it in months, or name it as the age in years or in days.")
    _check_median(account, "age_days", days[measured] / DAYS_PER_MONTH, "Give it in days.")
    return np.where(np.isnan(days), months, days / DAYS_PER_MONTH)


def _check_median(account: Account, role: str, months: Array, remedy: str) -> None:
    known = months[np.abs(months) > 0]
    if role in account.columns and known.size and not 6 <= (median := np.median(known)) <= 60:
        text = f"The column '{account.columns[role]}' gives a median age of {median:.3g} months. {remedy}"
        account.doubt(role if role != "age" else "age_years" if median < 6 else "age_days", text)


def _from_dates(account: Account, stated: Array) -> Array:
    """The day or the month comes first as some dates can only have it, or else as agrees with the stated ages."""
    births, visits = (account.values(role) for role in _DATES)
    chosen = account.chosen("birth_date") | account.chosen("survey_date")
    texts = {*births, *visits}
    absent = {it for it in texts if it == BLANK or chosen.get(it, meaning_of("birth_date", it)) == MISSING}
    days, ages, fits = {}, {}, {}
    for order in ("day_first", "month_first"):
        own = days[order] = {text: _day(text.upper(), order == "day_first") for text in texts - absent}
        pairs = [(own.get(born), own.get(seen)) for born, seen in zip(births, visits, strict=True)]
        ages[order] = np.array(
            [(seen - born).days / DAYS_PER_MONTH if born and seen else np.nan for born, seen in pairs]
        )
        agreeing = (np.abs(ages[order] - stated) <= 1).sum()
        fits[order] = (order in chosen.values(), sum(day is not None for day in own.values()), agreeing)
    order = max(fits, key=fits.__getitem__)
    if differing := sorted(text for text, day in days["day_first"].items() if day != days["month_first"][text]):
        role = "birth_date" if differing[0] in births else "survey_date"
        tied = fits["day_first"] == fits["month_first"]
        if tied and not np.isnan(stated[ages[order] >= 0]).any():
            return np.full(len(stated), np.nan)
        if tied:
            text = f"The column '{account.columns[role]}' has dates such as {differing[0]}"
            account.doubt(role, f"{text}, with the day or the month first.", differing[0])
        if tied or order in chosen.values():
            example = next((text for text in chosen if chosen[text] == order), differing[0])
            account.codes[role] = [Code(example, None if tied else order, int((account.values(role) == example).sum()))]
        account.said.append(f"Dates are read with the {order.replace('_', ' ')}.")
    for role, values in zip(_DATES, (births, visits), strict=True):
        unread = np.array([not days[order].get(value) for value in values])
        lost = unread & np.isnan(stated) & np.array([value not in absent for value in values])
        slips = account.is_slip(lost.sum(), len(values))
        account.record(role, Counter(values[unread].tolist()), dict.fromkeys(absent, MISSING), slips)
    return ages[order]


def _day(text: str, day_first: bool) -> date | None:
    if re.fullmatch(r"\d{5}(\.0)?", text):  # a spreadsheet's count of days
        return date(1899, 12, 30) + timedelta(days=float(text))
    try:
        if parts := re.match(r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)(?!\d)", text):  # dateutil would swap Ethiopia's month 13
            return date(*map(int, parts.groups()))
        if parts := re.match(r"(\d\d?)[/.-](\d\d?)[/.-](\d{4}|\d\d)\b", text):
            first, second, year = map(int, parts.groups())
            return date(year + 2000 * (year < 100), *((second, first) if day_first else (first, second)))
    except ValueError:
        return None
    return found.date() if (found := whole_date(text, day_first=True)) else None
