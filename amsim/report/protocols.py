"""Protocols at one supply, in words."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import attrs
import pandas as pd

from amsim.analysis.provenance import borrowing, lacks_a_size
from amsim.analysis.rationing import FIGURES, NOBODY, SAVED, TODAY, Limit, Tried
from amsim.analysis.statistics import ratio
from amsim.inputs.packs.files import default_pack
from amsim.inputs.scenarios.protocols import Protocol
from amsim.labels import CARTON, TREATED
from amsim.notes import Voice, as_note
from amsim.report.content import Section
from amsim.report.money_plots import supply_curves
from amsim.report.numbers import MISSING, in_words, plain
from amsim.report.programmes import protocol_words
from amsim.report.terms import doubt, estimate

_PER_DEATH = "USD per death, against none"
_HOW = (
    "Figures are for a year once each protocol has settled. A switch to wider criteria first meets a backlog, and the "
    "gains of earlier cures outlast a cut.",
    "Coverage is the share of children within reach of the programme, whatever their risk. The rest get no treatment.",
    f"A carton is {CARTON} sachets, of therapeutic or supplementary food alike, with nothing added for waste. Costs "
    "are those of treatment, undiscounted.",
    "A protocol saves lives here only through weight and height. The arm carries no risk of its own, and oedema is not "
    "modelled, although every protocol admits it.",
)


def protocol_sections(
    tried: Tried, limit: Limit, table: pd.DataFrame, left_out: pd.DataFrame, voice: Voice
) -> list[Section]:
    baseline, rows = tried.baseline, table.assign(value=table.deaths_averted)
    run, titles = baseline.run, {name: voice.protocol(name) for name in table.protocol}
    spread = f"± is the error of simulating {run.children:,} children. Doubt about the inputs is larger: draws show it."
    notes = [f"Take care: {voice.worded(note)}" for note in (*lacks_a_size(baseline), *tried.cautions)]
    notes += [_untreated(tried), f"Brackets hold 95% of {run.draws:,} draws of the inputs." if run.draws else spread]
    reaches = {title: tried.reaches[name] for name, title in titles.items()}
    ranking = Section(
        "Whom to treat",
        [" ".join(_answer(tried, limit, rows, titles))],
        [_ranking(tried, rows, titles)],
        {"protocols": partial(supply_curves, tried.yearly, limit, reaches)},
        notes,
        tiles=_tiles(next(rows.itertuples()), titles),
    )
    lists = {
        "The protocols": [f"{title}: {_rules(tried.protocols[name])}." for name, title in titles.items()],
        "How to read this": [*_HOW, *(voice.worded(as_note(it)) for it in borrowing(baseline))],
    }
    return [ranking, attrs.evolve(_left_out(left_out, titles), lists=lists)]


def _rules(protocol: Protocol) -> str:
    parts = []
    for name, own in zip(TREATED, protocol.treatments, strict=True):
        title = default_pack().titles[name]
        words = f"{title} ({rules})" if (rules := protocol_words(attrs.asdict(own))) else f"{title} as today"
        if own.coverage:
            words += f", to at most {own.coverage:.0%}"
        parts.append(f"no {title}" if own.coverage == 0 else words)
    return ", and ".join(reversed(parts))


def _untreated(tried: Tried) -> str:
    """Every figure rests on this, and nobody has seen it."""
    today, without = (plain(100 * share, most=2) for share in tried.measures["sam_prevalence"][[TODAY, NOBODY]])
    return (
        f"With no treatment at all, the model has SAM at {without}% against today's {today}%, and "
        f"{plain(tried.yearly.today[SAVED], most=2)} more deaths a year. If that seems too many, so are these figures."
    )


def _against_today(averted: float, error: float) -> str:
    if not averted:
        return "as many deaths as today"
    return f"{in_words(abs(averted), error)} {'more' if averted < 0 else 'fewer'} deaths a year than today"


def _answer(tried: Tried, limit: Limit, rows: pd.DataFrame, titles: Mapping[str, str]) -> Iterator[str]:
    best, today, allowed = next(rows.itertuples()), tried.yearly.today, tried.yearly.allowed(limit)
    named, outcome, unit = titles[best.protocol], _against_today(best.value, doubt(best)), limit.unit
    share = float(ratio(allowed, today[limit.figure]))
    of_today = f", which is {share:,.0%} of today's" if share >= 0 else ""
    yield f"{tried.baseline.place}, with {in_words(allowed)} {unit} a year{of_today}."
    if not rows.admissions.any():
        yield f"That treats nobody, and means {outcome}."
        return
    level = [titles[name] for name in rows.protocol[rows.could_be_best]]
    if len(level) > 1:
        yield f"No protocol is clearly best: {', '.join(level[:-1])} and {level[-1]} could each be."
    elif len(rows) > 1:
        yield f"The best protocol is {named}."
    yield f"{'It' if len(level) == 1 < len(rows) else named} reaches {best.coverage:.0%} of children, with {outcome}."
    if (spare := allowed - getattr(best, FIGURES[limit.figure])) > 0.01 * allowed and not tried.baseline.run.draws:
        yield f"It leaves {in_words(spare)} {unit} unused."
    if share < 0.99:
        yield f"Today's programmes, cut evenly, would have {_against_today((share - 1) * today[SAVED], doubt(best))}."


def _tiles(best: Any, titles: Mapping[str, str]) -> list[tuple[str, str]]:
    change = "more deaths" if best.value < 0 else "deaths averted"
    return [
        (in_words(abs(best.value), doubt(best)), f"{change} a year against today, by {titles[best.protocol]}"),
        (plain(best.cost_per_death_against_none, most=2), "USD for each death that it averts, against no treatment"),
        (f"{best.coverage:.0%}", "of children are within its reach"),
        (in_words(best.admissions), "admissions a year"),
    ]


def _ranking(tried: Tried, rows: pd.DataFrame, titles: Mapping[str, str]) -> pd.DataFrame:
    today = dict(zip(FIGURES, tried.yearly.today, strict=True))
    per_death = float(ratio(today["cost"], max(today["lives_saved"], 0)))
    sam, mam = (plain(100 * tried.parameters[f"{it}_treatment.coverage"], most=2) for it in ("sam", "mam"))
    shown = {
        "": [*titles.values(), "Today"],
        "Deaths averted, against today": [*map(estimate, rows.itertuples()), MISSING],
        _PER_DEATH: [plain(it, most=2) for it in (*rows.cost_per_death_against_none, per_death)],
        "Coverage, %": [*(plain(100 * it, most=2) for it in rows.coverage), f"{sam} (MAM {mam})"],
    }
    for name, words in {"admissions": "Admissions", "cartons": "Cartons", "cost": "Cost, USD"}.items():
        shown[words] = list(map(in_words, (*rows[name], today[name])))
    if tried.baseline.run.draws:
        shown["Chance of being best, %"] = [*(f"{100 * it:.0f}" for it in rows.chance_best), MISSING]
    return pd.DataFrame(shown)


def _left_out(table: pd.DataFrame, titles: Mapping[str, str]) -> Section:
    table = table[table.children > 0].assign(ages=table.age_group.str.replace("_", " "))
    first = next(iter(titles))
    best = table[table.protocol == first]
    shown = {
        "": [f"{row.ages}, {row.condition}" for row in best.itertuples()],
        "Children": [plain(it, most=2) for it in best.children],
        "Die a year, %": [plain(100 * it, most=2) for it in best.untreated_death_rate],
    }
    for name, title in titles.items():
        own = table[table.protocol == name]
        shown[f" {title}"] = [f"{100 * it:.0f}" for it in own.share_left_out]
    said = (
        "Each group's size and risk were nobody treated, and the % of it that each protocol leaves out, by its "
        "criteria or for lack of supply."
    )
    if len(excluded := best[best.share_not_eligible > 0.5]):
        worst = excluded.loc[(excluded.children * excluded.untreated_death_rate * excluded.share_not_eligible).idxmax()]
        said += (
            f" Of the groups that {titles[first]} would not admit, that with most deaths is: "
            f"{worst.ages}, {worst.condition}."
        )
    return Section("Who is left out", [said], [pd.DataFrame(shown)])
