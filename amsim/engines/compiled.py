"""Each life in turn, with no scheduler. Children do not meet, so their order cannot matter."""

from amsim.engines.stepping import advance
from amsim.labels import Array
from amsim.model.child import Child
from amsim.model.life import start_life, time_to_next_event
from amsim.model.machinery.jit import entry
from amsim.model.machinery.records import Records
from amsim.model.parameters import Model
from amsim.model.registry.cell import Registry


@entry
def live_all(model: Model, registry: Registry, children: Records[Child], numbers: Array) -> None:
    for index in range(len(children)):
        child = children[index]
        start_life(model, registry, child, numbers[index])
        while child.alive:
            advance(model, registry, child, time_to_next_event(child))
