"""A child as a SimPy process."""

import math
from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from typing import Any

import simpy

from amsim.engines.stepping import advance, start_lives
from amsim.labels import EXIT_AGE, Array
from amsim.model import life
from amsim.model.child import Child
from amsim.model.machinery.jit import bound_to, entry
from amsim.model.machinery.records import Records, blank
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry

_IN_ONE_ENVIRONMENT = 8  # SimPy slows as its queue of events grows
Story = Generator[simpy.Event, Any, None]


def live(env: simpy.Environment, child: "Stepper") -> Story:
    yield env.timeout(child.starts - env.now)  # until it is born
    alive = True
    while alive:
        wait = child.next_event()  # the first of the competing exponential clocks
        yield env.timeout(wait)
        alive = child.advance(wait)  # record the person-time, then apply the event


def live_as_processes(model: Model, registry: Registry, records: Records[Child], until: float) -> None:
    """Take every event that comes before `until`, for children who share nothing."""
    children = children_of(model, registry, records)
    while some := list(islice(children, _IN_ONE_ENVIRONMENT)):
        env = new_environment()
        stories = [live(env, child) for child in some]
        for story in stories:
            env.process(story)
        env.run(until if until < math.inf else None)
        for story in stories:
            story.close()  # a paused one would keep all the records in memory


def new_environment() -> simpy.Environment:
    return simpy.Environment(initial_time=-EXIT_AGE)


class Stepper:
    """A child's place among the records, with the model's compiled steps bound to it."""

    __slots__ = ("advance", "next_event", "place", "starts")

    def __init__(
        self, place: tuple[Model, Registry, Records[Child], int], starts: float, next_event: Any, advance: Any
    ) -> None:
        self.place, self.starts = place, starts
        self.next_event = partial(next_event, *place[2:])
        self.advance = partial(advance, *place)


def conceive(model: Model, registry: Registry, numbers: Array) -> tuple[Records[Child], Iterator[Stepper]]:
    """These numbers' records at birth, and the children among them who are born."""
    records = blank(Child, len(numbers))
    start_lives(model, registry, records, numbers)
    return records, children_of(model, registry, records)


def children_of(model: Model, registry: Registry, records: Records[Child]) -> Iterator[Stepper]:
    steps = bound_to(_next_event, records, 0), bound_to(_advance, model, registry, records, 0, 0.0)
    starts, living = records["now"].tolist(), records["alive"].nonzero()[0].tolist()
    return (Stepper((model, registry, records, index), starts[index], *steps) for index in living)


# An array and an index cross from Python to compiled code several times faster than one record does.


@entry
def _next_event(records: Records[Child], index: int) -> float:
    return life.time_to_next_event(records[index])


@entry
def _advance(model: Model, registry: Registry, records: Records[Child], index: int, wait: float) -> bool:
    advance(model, registry, records[index], wait)
    return records[index].alive
