"""The parts of the model, and of the registry, that apply to a child now."""

from amsim.model.child import Child
from amsim.model.machinery.jit import rule
from amsim.model.parameters import Constants, Model, Period, Rates
from amsim.model.registry.cell import Cell, Registry


@rule
def constants_of(model: Model) -> Constants:
    return model.constants[0]


@rule
def period_of(model: Model, child: Child) -> Period:
    return model.calendar[child.period]


@rule
def rates_of(model: Model, child: Child) -> Rates:
    return model.rates[period_of(model, child).year, child.sex, child.age_group]


@rule
def cell_of(model: Model, registry: Registry, child: Child) -> Cell:
    """Where whatever happens to it now is counted."""
    return registry[period_of(model, child).slot, child.sex, child.age_group]
