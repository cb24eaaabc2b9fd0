"""Each life in turn, with no scheduler. Children do not meet, so their order cannot matter."""

from amsim.labels import Array
from amsim.model.life import advance, start_life
from amsim.model.machinery.clocks import next_event
from amsim.model.machinery.jit import entry
from amsim.model.records import Model


@entry
def live_all(model: Model, registry: Array, children: Array, numbers: Array) -> None:
    for index in range(len(children)):
        child = children[index]
        start_life(model, registry, child, numbers[index])
        while child.alive:
            advance(model, registry, child, next_event(child))
