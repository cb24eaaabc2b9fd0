"""A child as a SimPy process."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from typing import Any

import simpy

from amsim.labels import EXIT_AGE, Array
from amsim.model import life
from amsim.model.machinery import clocks
from amsim.model.machinery.jit import bound_to, entry
from amsim.model.records import CHILD, Model, blank

_IN_ONE_ENVIRONMENT = 8  # SimPy slows as its queue of events grows
Story = Generator[simpy.Event, Any, None]


def live(env: simpy.Environment, child: "Child") -> Story:
    yield env.timeout(child.starts - env.now)  # until it is born
    alive = True
    while alive:
        wait = child.next_event()  # the first of the competing exponential clocks
        yield env.timeout(wait)
        alive = child.advance(wait)  # record the person-time, then apply the event


def live_together(model: Model, registry: Array, numbers: Array) -> Array:
    """Run children who share nothing, and return their records as they ended."""
    records, children = conceive(model, registry, numbers)
    while some := list(islice(children, _IN_ONE_ENVIRONMENT)):
        env = new_environment()
        for child in some:
            env.process(live(env, child))
        env.run()
    return records


def new_environment() -> simpy.Environment:
    return simpy.Environment(initial_time=-EXIT_AGE)


class Child:
    """A child's place among the records, with the model's compiled steps bound to it."""

    __slots__ = ("advance", "next_event", "place", "starts")

    def __init__(self, place: tuple[Model, Array, Array, int], starts: float, next_event: Any, advance: Any) -> None:
        self.place, self.starts = place, starts
        self.next_event = partial(next_event, *place[2:])
        self.advance = partial(advance, *place)


def conceive(model: Model, registry: Array, numbers: Array) -> tuple[Array, Iterator[Child]]:
    """These numbers' records at birth, and the children among them who are born."""
    records = blank(len(numbers), CHILD)
    _start_lives(model, registry, records, numbers)
    return records, children_of(model, registry, records)


def children_of(model: Model, registry: Array, records: Array) -> Iterator[Child]:
    steps = bound_to(_next_event, records, 0), bound_to(_advance, model, registry, records, 0, 0.0)
    starts, living = records["now"].tolist(), records["alive"].nonzero()[0].tolist()
    return (Child((model, registry, records, index), starts[index], *steps) for index in living)


# An array and an index cross from Python to compiled code several times faster than one record does.


@entry
def _start_lives(model: Model, registry: Array, records: Array, numbers: Array) -> None:
    for index in range(len(records)):
        life.start_life(model, registry, records[index], numbers[index])


@entry
def _next_event(records: Array, index: int) -> float:
    return clocks.next_event(records[index])


@entry
def _advance(model: Model, registry: Array, records: Array, index: int, wait: float) -> bool:
    life.advance(model, registry, records[index], wait)
    return records[index].alive
