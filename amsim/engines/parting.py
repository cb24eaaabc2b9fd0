"""When a child's life stops being the same in several scenarios.

A party is the scenarios in which a life has been the same so far. A plan acts on a child only by taking a share, a
coverage or an efficacy, past one of the child's percentiles. So before each event it is enough to ask of every plan
which of the percentiles that matter then it has passed, and when. That is its `_view`, and the party holds while all
its plans have the same one. A view may tell apart plans that would have come to the same, but never the reverse.
"""

import math

import numpy as np

from amsim.labels import MOST_PROGRAMMES, SIX_MONTHS, Array, Care, Event, Pricing, Treatment, Wasting
from amsim.model.child import Child, care_for, is_enrolled
from amsim.model.coverage import crossing
from amsim.model.ladder.screening import qualifies
from amsim.model.ladder.visits import chance_of_review
from amsim.model.machinery.jit import entry, rare_rule, rule
from amsim.model.machinery.records import Record, Records, per
from amsim.model.machinery.sets import NO_PROGRAMMES, ProgrammeSet, has, just, pop
from amsim.model.machinery.streams import Stream, Trait, coming_uniform, mix, trait
from amsim.model.parameters import Constants, Model, Ramp
from amsim.model.situation import constants_of, period_of
from amsim.model.size.measuring import measure
from amsim.model.treatment import may_yet_enrol
from amsim.model.wasting import destination

_NONE, _SAM = -1, Care.SAM_TREATMENT.value


class Plan(Record):
    """What one scenario does."""

    member: int  # its place among the scenarios, as a set of one
    start: float  # of its scale-up
    end: float
    coverage: Records[Ramp] = per(MOST_PROGRAMMES)
    efficacy: Records[Ramp] = per(Care)
    protocols: int  # a number that plans share if their courses of treatment are alike
    kind: int  # likewise if all else is, such as their months and their criteria for admission

    # Of its whole party
    first_day: float  # of any scale-up
    differing: ProgrammeSet  # the preventive programmes whose coverage is not the same throughout it


Party = Records[Plan]


@rule
def _reaches(constants: Constants, plan: Plan, child: Child, index: int, percentile: float) -> float:
    """From when a preventive programme is given to the child otherwise than it is today; infinite if never."""
    programme, time = constants.programmes[index], crossing(plan.coverage[index], plan.start, plan.end, percentile)
    if has(constants.priced_by[Pricing.BIRTH], index):
        return child.born if time <= child.born else math.inf
    return max(time, child.born + programme.from_age) if time < child.born + programme.until_age else math.inf


@rule
def join_party(constants: Constants, party: Party, child: Child) -> None:
    """Prevention needs no looking at before each event, as its first difference is known in advance."""
    child.parts_at, child.parts_by, left = math.inf, NO_PROGRAMMES, party[0].differing
    while left:
        index, left = pop(left)
        soonest, latest, percentile = math.inf, -math.inf, trait(child.luck, constants.programmes[index].stream)
        for plan in party:
            time = _reaches(constants, plan, child, index, percentile)
            soonest, latest = min(soonest, time), max(latest, time)
        if soonest < latest:
            child.parts_at, child.parts_by = min(child.parts_at, soonest), child.parts_by | just(index)
    for plan in party:
        if plan.kind != party[0].kind:
            child.parts_at = min(child.parts_at, plan.first_day)


@rule
def _care_ahead(model: Model, child: Child, time: float) -> int:
    """The treatment that the child's next event may offer it, besides any that it already needs."""
    if not child.alive:
        return _NONE
    if constants_of(model).ladder.in_use:
        if time < child.course.next_visit or child.care == _SAM:
            return _NONE
        measure(constants_of(model).ladder, child, time, Trait.VISITS, child.luck.used[Stream.VISIT + 0] + 1)
        return _SAM if qualifies(constants_of(model), period_of(model, child), child, _SAM) else _NONE
    state = Wasting.NONE.value
    if child.next_event < Event.ENROL:
        state = destination(child.wasting, child.treatment, child.next_event)
    elif child.age_reached < SIX_MONTHS and time >= child.born + SIX_MONTHS:
        state = child.wasting
    return care_for(state) if state >= Wasting.MAM else _NONE


@rule
def _noting(view: int, crossed: float, since: float, time: float) -> int:
    """Fold into a view when a percentile was passed. All times before `since` are alike, as are all after `time`."""
    when = np.float64(max(crossed, since) if crossed <= time else math.inf)
    return int(np.int64(mix(view, when.view(np.int64))))


@rule
def _noting_care(view: int, plan: Plan, child: Child, care: int, percentile: float, since: float, time: float) -> int:
    response = coming_uniform(child.luck, Stream.RESPONSE + care)
    view = _noting(view, crossing(plan.coverage[care], plan.start, plan.end, percentile), since, time)
    return _noting(view + plan.protocols, crossing(plan.efficacy[care], plan.start, plan.end, response), time, time)


@rare_rule
def _view(constants: Constants, plan: Plan, child: Child, ahead: int, time: float) -> int:
    """A hash of all that a plan may do to the child, from now up to its next event."""
    view = 0
    if time >= child.parts_at:
        view, left = plan.kind, child.parts_by
        while left:
            index, left = pop(left)
            percentile = trait(child.luck, constants.programmes[index].stream)
            view = _noting(view, _reaches(constants, plan, child, index, percentile), child.now, time)
    if may_yet_enrol(child):
        view = _noting_care(view, plan, child, child.care, child.access_percentile, child.now, time)
    if ahead != _NONE:
        lifelong = constants.ladder.in_use
        percentile = child.access_percentile if lifelong else coming_uniform(child.luck, Stream.ACCESS + ahead)
        view = _noting_care(view, plan, child, ahead, percentile, time, time)
    if child.treatment == Treatment.NOT_RESPONDING and time >= child.course.next_visit:
        percentile = coming_uniform(child.luck, Stream.REVIEW) / chance_of_review(constants, child)
        view = _noting(view, crossing(plan.efficacy[child.care], plan.start, plan.end, percentile), time, time)
    return view


@rare_rule
def _views_differ(model: Model, party: Party, child: Child, time: float) -> bool:
    constants, ahead = constants_of(model), _care_ahead(model, child, time)
    first, alike = _view(constants, party[0], child, ahead, time), 1
    while alike < len(party) and _view(constants, party[alike], child, ahead, time) == first:
        alike += 1
    return alike < len(party)


@rule
def parts_before(model: Model, party: Party, child: Child, wait: float) -> bool:
    """Whether the party must break up before the event that `time_to_next_event` has just found."""
    time = child.boundary if child.next_event == Event.BOUNDARY else child.now + wait
    if time < party[0].first_day:
        return False
    if constants_of(model).ladder.in_use:
        near_care = time >= child.course.next_visit if is_enrolled(child) else child.in_need
    else:
        near_care = child.wasting + (child.next_event == Event.WORSEN) >= Wasting.MAM
    if not near_care and time < child.parts_at:
        return False
    child.paused_before = time
    return _views_differ(model, party, child, time)


@entry
def break_up(model: Model, party: Party, children: Records[Child], rows: Array, used: int, parts: Array) -> int:
    """Give each paused child a record for each smaller party that it goes on in, and return how many there are in all.

    The first keeps its row, and the rest take those after the `used` ones. `parts` gets each row, party and view.
    """
    count = 0
    for row in rows:
        child, first = children[row], count
        if not (child.alive or child.unborn):
            continue
        ahead = _care_ahead(model, child, child.paused_before)
        for plan in party:
            view, place = _view(constants_of(model), plan, child, ahead, child.paused_before), first
            while place < count and parts[place, 2] != view:
                place += 1
            if place == count:
                parts[place, 0], parts[place, 1], parts[place, 2], count = row, 0, view, count + 1
                if place > first:
                    children[used], parts[place, 0], used = child, used, used + 1
            parts[place, 1] |= plan.member
    return count
