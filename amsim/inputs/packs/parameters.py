"""Single values: their table, and the range that each may take."""

from collections.abc import Collection, Mapping

from attrs import evolve

from amsim.errors import reading, refuse, suggest
from amsim.inputs import limits
from amsim.inputs.fields import within
from amsim.inputs.packs.pack import Parameter
from amsim.inputs.packs.programmes import FIGURES, MULTIPLIERS, parameter_name
from amsim.inputs.tables.figures import NUMERIC, figure_of, noting, origin_of
from amsim.inputs.tables.grid import find_grid
from amsim.inputs.tables.sheets import Sheet
from amsim.inputs.text import key_of
from amsim.labels import STUNTING, WASTING

DISTRIBUTIONS = ("fixed", "normal", "lognormal", "logitnormal")
SHORTEST_WAIT_DAYS = 0.1
# Of a place's change in log(onset / recovery) across each gap between states, the share that is in onset.
ONSET_SHARES = tuple(f"place.onset_share.{state}" for state in WASTING[1:])

# By how a name ends; the first match holds.
_RANGES = (
    (("lifelong_variance", "moving_variance"), 0.05, 3.0),
    (("measurement_variance",), 0.0, 1.0),
    (("return_months",), 1.0, 60.0),
    (("faltering", "catch_up"), 0.0, 0.1),
    (("at_24_months",), 120.0, 180.0),
    (("more_in_boys", "per_whz", "per_haz", "_squared", "_sd"), 0.0, 20.0),
    (("per_log_age",), 1.0, 20.0),
    (tuple(f"_slope.{it}" for it in STUNTING[1:]), 0.0, 3.0),
    (("steepness", ".gain", "elasticity"), 0.0, 2.0),
    (("default_rate",), 0.0, 52.0),
    (("share_of_price", "share_of_delivery"), 0.0, 1.0),
    (("coverage", "efficacy", "_share", *ONSET_SHARES), 0.0, 1.0),
    (("per_10_points",), 0.2, 5.0),
    (("_duration",), 0.02, limits.MULTIPLIER),
    (tuple(f".effects.{effect}" for effect in MULTIPLIERS), 0.0, limits.MULTIPLIER),
    (("weight", "_prevalence", "_prevalence_whz", "_prevalence_muac"), 0.0, 1.0),
    (("_mortality",), 0.5, 500.0),
    (("births", "children_under_five"), 1.0, 5 * limits.BIRTHS),
    (("_admissions",), 0.0, limits.BIRTHS),
    (("sachets",), 1.0, limits.SACHETS),
    (("start_age_days",), 0.0, 366.0),
    (("wait_days",), 0.0, 3650.0),
    (("days",), 0.5, 3650.0),
    (("_rr",), 0.0, limits.MULTIPLIER),
    (("_months",), 0.0, 60.0),
    (("spread",), 0.0, limits.VULNERABILITY_SPREAD),
    (("correlation",), -0.95, 0.95),
    (("fall_per_gram",), -0.01, 0.01),
    (("grams",), -1000.0, 1000.0),
    (("hours_shorter",), -240.0, 240.0),
    (("unit_cost",), 0.0, 1e6),
)


def range_of(name: str) -> tuple[float, float]:
    return next((low, high) for endings, low, high in _RANGES if name.endswith(endings))


def check_value(name: str, value: float) -> float:
    """Raises ValueError with the remedy."""
    within(value, *range_of(name), digits="g")
    if name.endswith("wait_days") and 0 < value < SHORTEST_WAIT_DAYS:
        raise ValueError(f"must be 0 (at once) or at least {SHORTEST_WAIT_DAYS}, not {value:g}")
    return value


def default_distribution(name: str) -> str:
    low, high = range_of(name)
    return "normal" if low < 0 else "logitnormal" if high == 1 else "lognormal"


def read_parameters(
    sheet: Sheet, known: Mapping[str, Parameter], programmes: Collection[str], notes: list[str]
) -> dict[str, Parameter]:
    """`known` is the bundled pack's, whose names are the model's; empty when reading that pack itself.

    Any figure of any of the `programmes` may be given too.
    """
    columns = {name: name for name in ("name", *NUMERIC, "distribution", "unit", "basis", "source", "year")}
    grid = find_grid(sheet, columns | {"parameter": "name"}, ("name", "value"), NUMERIC)
    if "year" in grid.columns or grid.draws:
        refuse(grid.source, ["parameters hold for all years and take intervals. Remove the year or draw columns."])
    style = grid.number_style(NUMERIC)
    names = {key_of(name): name for name in known or [grid.cell(row, "name") for _, row in grid.rows]}
    names |= {key_of(f"{name}.{figure}"): parameter_name(name, figure) for name in programmes for figure in FIGURES}
    parameters: dict[str, Parameter] = {}
    named = set()
    for line, row in grid.rows:
        with noting(grid, line):
            text = grid.cell(row, "name")
            if key_of(text) not in names:
                raise ValueError(f"'{text}' is not a parameter. {suggest(text.lower(), names.values())}")
            name = names[key_of(text)]
            named.add(name)
            value, lower, upper = figure_of(grid, style, row).tolist()
            distribution = key_of(grid.cell(row, "distribution")).replace("_", "") or default_distribution(name)
            unit = known[name].unit if known and name in known else grid.cell(row, "unit")
            parameter = checked(name, Parameter(value, lower, upper, distribution, unit, *origin_of(grid, row)))
            if parameters.setdefault(name, parameter) != parameter:
                raise ValueError(f"an earlier row gives {name} another value. Keep one")
    if known:
        parameters |= _borrowed(grid.source, named, known, programmes, notes)
        missing = [name for name in known if name not in {*named, *parameters}]
        grid.problems.extend(f"there is no row for {name}. Add one." for name in missing)
    refuse(grid.source, grid.problems)
    return parameters


def _borrowed(
    source: str, named: set[str], known: Mapping[str, Parameter], programmes: Collection[str], notes: list[str]
) -> dict[str, Parameter]:
    """A pack may be older than a programme, or than the rows for a programme's ages or rations, or for places."""
    later = [name for name in known if name.endswith(("_months", ".sachets")) or name.startswith("place.")]
    borrowed = {name: known[name] for name in later if name not in named}
    for programme in programmes:
        its = {name: it for name, it in known.items() if name.startswith(f"{programme}.")}
        # One that covers anybody today is already in the pack's averages, so its figures must be the pack's own.
        if its and not named & set(its) and its[f"{programme}.coverage"].value == 0:
            borrowed |= its
            notes.append(f"{source} has no rows for {programme}, so the bundled pack's are used.")
    return borrowed


def unset(value: float) -> Parameter:
    return Parameter(value, value, value, "fixed", "", "assumed", "not given")


def with_usual_figures(parameters: Mapping[str, Parameter], programmes: Collection[str]) -> dict[str, Parameter]:
    """Every programme has a coverage and a price, if only of 0."""
    names = [(f"{name}.{figure}", FIGURES[figure]) for name in programmes for figure in ("coverage", "unit_cost")]
    return {**parameters, **{name: unset(usual) for name, usual in names if name not in parameters}}


def checked(name: str, parameter: Parameter) -> Parameter:
    """Raises ValueError with the remedy."""
    if parameter.distribution not in DISTRIBUTIONS:
        advice = suggest(parameter.distribution, DISTRIBUTIONS)
        raise ValueError(f"{name} has the unknown distribution '{parameter.distribution}'. {advice}")
    with reading(name):
        for figure in parameter.figures:
            check_value(name, figure)
    if not parameter.lower <= parameter.value <= parameter.upper:
        raise ValueError(f"{name} must lie between its lower and upper bounds")
    if parameter.lower == parameter.upper:
        return evolve(parameter, distribution="fixed")
    if parameter.distribution == "fixed":
        raise ValueError(f"{name} has bounds but is fixed. Remove the bounds, or name a distribution")
    return parameter
