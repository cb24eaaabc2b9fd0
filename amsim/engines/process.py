"""A child as a SimPy process."""

from collections.abc import Generator
from functools import partial
from typing import Any

import simpy

from amsim.labels import EXIT_AGE, Array
from amsim.model import clocks, life
from amsim.model.jit import bound_to, entry
from amsim.model.records import CHILD, Model, blank

Story = Generator[simpy.Event, Any, None]


def live(env: simpy.Environment, child: "Child") -> Story:
    yield env.timeout(child.record.now - env.now)  # until it is born
    alive = child.record.alive
    while alive:
        wait = child.next_event()  # the first of the competing exponential clocks
        yield env.timeout(wait)
        alive = child.advance(wait)  # record the person-time, then apply the event


def live_together(model: Model, registry: Array, numbers: Array) -> Array:
    """Run these children in one environment, and return their records as they ended."""
    env = new_environment()
    records, children = conceive(model, registry, numbers)
    for child in children:
        env.process(live(env, child))
    env.run()
    return records


def new_environment() -> simpy.Environment:
    return simpy.Environment(initial_time=-EXIT_AGE)


class Child:
    """A child's record, with the model's compiled steps bound to it."""

    __slots__ = ("advance", "next_event", "place", "record")

    def __init__(self, place: tuple[Model, Array, Array, int], next_event: Any, advance: Any) -> None:
        _, _, records, index = self.place = place
        self.record = records[index]
        self.next_event = partial(next_event, records, index)
        self.advance = partial(advance, *place)


def conceive(model: Model, registry: Array, numbers: Array) -> tuple[Array, list[Child]]:
    records = blank(len(numbers), CHILD)
    _start_lives(model, registry, records, numbers)
    steps = bound_to(_next_event, records, 0), bound_to(_advance, model, registry, records, 0, 0.0)
    return records, [Child((model, registry, records, index), *steps) for index in range(len(numbers))]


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
