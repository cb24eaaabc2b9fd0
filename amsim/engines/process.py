"""A child as a SimPy process."""

from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from typing import Any

import simpy

from amsim.engines.parting import Party, parts_before
from amsim.engines.stepping import advance
from amsim.labels import EXIT_AGE, Array
from amsim.model import life
from amsim.model.child import Child
from amsim.model.machinery.jit import bound_to, entry
from amsim.model.machinery.records import Records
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


def live_as_processes(model: Model, registry: Registry, party: Party, records: Records[Child], rows: Array) -> None:
    """Take every event that comes before the party parts, for children who do not meet."""
    children = children_of(model, registry, party, records, rows)
    while some := list(islice(children, _IN_ONE_ENVIRONMENT)):
        env = new_environment()
        for child in some:
            env.process(live(env, child))
        env.run()


def new_environment() -> simpy.Environment:
    return simpy.Environment(initial_time=-EXIT_AGE)


class Stepper:
    """A child's place among the records, with the model's compiled steps bound to it."""

    __slots__ = ("advance", "index", "next_event", "starts")

    def __init__(self, index: int, starts: float, next_event: Any, advance: Any) -> None:
        self.index, self.starts = index, starts
        self.next_event, self.advance = partial(next_event, index), partial(advance, index)


def children_of(
    model: Model, registry: Registry, party: Party, records: Records[Child], rows: Array
) -> Iterator[Stepper]:
    """Those in these rows who are alive."""
    world = (model, registry, party, records)
    steps = partial(bound_to(_next_event, records, 0), records), partial(bound_to(_advance, *world, 0, 0.0), *world)
    living = rows[records["alive"][rows]]
    return (Stepper(*own, *steps) for own in zip(living.tolist(), records["now"][living].tolist(), strict=True))


# An array and an index cross from Python to compiled code several times faster than one record does.


@entry
def _next_event(records: Records[Child], index: int) -> float:
    return life.time_to_next_event(records[index])


@entry
def _advance(model: Model, registry: Registry, party: Party, records: Records[Child], index: int, wait: float) -> bool:
    """Return whether the life goes on in this party."""
    if parts_before(model, party, records[index], wait):
        return False
    advance(model, registry, records[index], wait)
    return records[index].alive
