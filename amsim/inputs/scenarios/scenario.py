"""A scenario in memory, section by section."""

from datetime import date, timedelta
from typing import Any

from attrs import asdict, evolve, field, fields_dict, frozen

from amsim.inputs import criteria, fields, limits
from amsim.inputs.countries.profile import Profile
from amsim.inputs.fields import key, number, proportion, whole
from amsim.inputs.packs.draws import Quantiles, random_quantiles
from amsim.inputs.packs.evidence import CHAIN
from amsim.inputs.packs.pack import Pack
from amsim.inputs.packs.survey import Survey
from amsim.notes import Note

BASELINE = "baseline"
ENGINES = ("simpy", "compiled", "timestep")
METHODS = ("incidence", "duration", "recovery", "given")
EFFECTS = ("dalys", "deaths", "sam_cases")
PROTOCOL = ("unit_cost", "sachets", "recovery_days", "wait_days")
DOSES = ("kcal_per_kg", "sachets_a_day")
_BEFORE_ANY_BIRTH = timedelta(days=6 * 366)
_MULTIPLIER = number(0, limits.MULTIPLIER)


@frozen
class Run:
    children: int = key(whole(1, limits.CHILDREN), 100_000)
    start: date = key(fields.day, date(2022, 1, 1))
    end: date = key(fields.day, date(2026, 12, 31))
    seed: int = key(whole(0, 10**15), 1)
    engine: str = key(fields.choice(*ENGINES), "simpy")
    draws: int = key(whole(0, limits.DRAWS), 0)
    first_draw: int = key(whole(1, limits.DRAWS), 1)
    monthly: bool = key(fields.flag, False)
    step_days: float = key(number(0.01, 366), 1.0)
    step_rule: str = key(fields.choice("exponential", "linear"), "exponential")
    oversample: bool = key(fields.flag, True)

    @property
    def draw_numbers(self) -> range:
        return range(self.first_draw, self.first_draw + self.draws) if self.draws else range(1)


@frozen
class Calibration:
    method: str = key(fields.choice(*METHODS), "incidence")


@frozen
class ScaleUp:
    start: date = key(fields.day, date(2023, 1, 1))
    end: date = key(fields.day, date(2026, 1, 1))
    until: date | None = key(fields.day, None)  # after this day, coverage and efficacy are today's again


@frozen(kw_only=True)
class Rules:
    """Whom a treatment admits and discharges in the growth model, and on what dose. None leaves a rule as it was."""

    admit: tuple[str, ...] | None = key(criteria.any_of, None)
    discharge: tuple[str, ...] | None = key(criteria.all_of, None)
    kcal_per_kg: float | tuple[str, ...] | None = key(criteria.dose(10, 500), None)  # a day
    sachets_a_day: float | tuple[str, ...] | None = key(criteria.dose(0.1, 20), None)
    visit_days: float | None = key(number(1, 120), None)
    longest_days: float | None = key(number(14, 730), None)

    @property
    def meaning(self) -> tuple[object, ...]:
        """The same for rules that differ only in how they are written."""
        admit = {criteria.box_of(line).tobytes() for line in self.admit or ()}
        rest = (self.kcal_per_kg, self.sachets_a_day, self.visit_days, self.longest_days)
        return admit, criteria.box_of(*self.discharge or ()).tobytes(), *rest

    def changed_by(self, other: "Rules") -> "Rules":
        """A new dose replaces the old, in whichever unit that was."""
        given = {name: it for name in fields_dict(Rules) if (it := getattr(other, name)) is not None}
        no_dose = dict.fromkeys(DOSES) if set(DOSES) & set(given) else {}
        return evolve(self, **no_dose | given)


RULES = tuple(fields_dict(Rules))
_WELL: dict[str, Any] = {"discharge": ("whz >= -2", "muac >= 125"), "longest_days": 112.0}
STANDARD = {
    "mam_treatment": Rules(admit=("muac < 125", "whz < -2"), sachets_a_day=1.0, visit_days=14.0, **_WELL),
    "sam_treatment": Rules(admit=("muac < 115", "whz < -3"), kcal_per_kg=175.0, visit_days=7.0, **_WELL),
}


@frozen
class Intervention(Rules):
    """Targets; None leaves a figure at baseline."""

    coverage: float | None = key(proportion, None)
    efficacy: float | None = key(proportion, None)
    targeted: bool = key(fields.flag, False)
    months: tuple[int, ...] | None = key(fields.several(fields.month), None)
    # A treatment's new protocol. Each takes the range of the parameter of its name.
    unit_cost: float | None = key(fields.any_number, None)
    sachets: float | None = key(fields.any_number, None)
    recovery_days: float | None = key(fields.any_number, None)
    wait_days: float | None = key(fields.any_number, None)

    @property
    def given(self) -> dict[str, Any]:
        """Its keys, as a file would have them."""
        return {key: it for key, it in asdict(self).items() if it is not None and it is not False}

    @property
    def has_target(self) -> bool:
        return any(getattr(self, figure) is not None for figure in ("coverage", "efficacy", *PROTOCOL, *RULES))


@frozen
class Seasons:
    """Multipliers from January to December."""

    diarrhea: tuple[float, ...] | None = key(fields.several(_MULTIPLIER, 12), None)
    lri: tuple[float, ...] | None = key(fields.several(_MULTIPLIER, 12), None)
    measles: tuple[float, ...] | None = key(fields.several(_MULTIPLIER, 12), None)
    onset: tuple[float, ...] | None = key(fields.several(_MULTIPLIER, 12), None)


@frozen
class Shock:
    start: date = key(fields.day)
    end: date = key(fields.day)
    diarrhea: float = key(_MULTIPLIER, 1.0)
    lri: float = key(_MULTIPLIER, 1.0)
    measles: float = key(_MULTIPLIER, 1.0)
    onset: float = key(_MULTIPLIER, 1.0)


@frozen
class Vulnerability:
    spread: float = key(number(0, limits.VULNERABILITY_SPREAD), 0.0)
    stunting_correlation: float = key(number(-0.95, 0.95), 0.0)
    slows_recovery: bool = key(fields.flag, False)


@frozen
class Clinics:
    """One clinic, of which there are as many as the children need. None is no limit."""

    catchment: int = key(whole(1, limits.CHILDREN), 2_000)
    places: int | None = key(whole(0, 10**9), None)
    discharge_days: float = key(number(0, 3650), 84.0)
    delivery_sachets: int | None = key(whole(0, 10**12), None)
    delivery_days: float = key(number(1, 3650), 30.0)
    storage_sachets: int | None = key(whole(1, 10**13), None)
    # Other names for each treatment's parameter `sachets`, whose value they take if they are not given.
    sam_sachets: float = key(whole(1, limits.SACHETS), 0)
    mam_sachets: float = key(whole(1, limits.SACHETS), 0)
    late_share: float = key(proportion, 0.0)
    late_days: float = key(number(0, 3650), 14.0)
    missed_share: float = key(proportion, 0.0)
    start: date | None = key(fields.day, None)


@frozen
class Economics:
    thresholds: tuple[float, ...] = key(fields.several(number(0, 1e9)), (936.0, 2809.0))
    discount_rate: float = key(number(0, 0.5), 0.0)
    effect: str = key(fields.choice(*EFFECTS), "dalys")


@frozen(eq=False, repr=False)
class Scenario:
    """A checked scenario with its data. Make one with `amsim.load`."""

    name: str
    evidence: str
    pack: Pack  # with every layer
    run: Run
    seasons: Seasons
    vulnerability: Vulnerability
    model: str = CHAIN
    rules: dict[str, Rules] = field(factory=STANDARD.copy)  # of today's treatments
    calibration: Calibration = Calibration()
    survey: Survey = Survey()
    scale_up: ScaleUp = ScaleUp()
    interventions: dict[str, Intervention] = field(factory=dict)
    shocks: dict[str, Shock] = field(factory=dict)
    clinics: Clinics | None = None
    economics: Economics = Economics()
    groups: dict[str, tuple[str, ...]] = field(factory=dict)
    file: str = ""
    settings: dict[str, Any] = field(factory=dict)  # what the files and overrides said, nested, after `extends`
    place: str = ""  # in words
    profile: Profile | None = None  # of its country or region, if it names one
    cautions: tuple[Note, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self.cautions))

    def __repr__(self) -> str:
        adds = ", ".join(self.interventions) or "no interventions"
        return f"<Scenario {self.name}: {adds}; {self.run.children:,} children, {self.run.start} to {self.run.end}>"

    def offering(self, name: str, interventions: dict[str, Intervention]) -> "Scenario":
        return evolve(self, name=name, interventions=interventions)

    def settled(self, interventions: dict[str, Intervention]) -> "Scenario":
        """With these in place since before any of its children was born."""
        day = self.run.start - _BEFORE_ANY_BIRTH
        return evolve(self, interventions=interventions, scale_up=ScaleUp(day, day))

    def baseline(self) -> "Scenario":
        return self.offering(BASELINE, {})

    def offers(self, programme: str) -> bool:
        """Whether anyone is covered, at baseline or here."""
        targets, solved = self.interventions.get(programme), self.survey.sets_coverage.get(programme)
        today = self.survey.figures[solved] if solved else self.pack.parameters[f"{programme}.coverage"].value
        return today > 0 or bool(targets and targets.coverage)

    def quantiles(self, draw: int, attempt: int) -> Quantiles:
        """Places share their doubt about every input but their own surveys, whose errors are independent."""
        quantile, place = random_quantiles(self.run.seed, draw, attempt), self.survey.place or ""
        return lambda name: quantile(name + place if name.startswith("survey.") else name)

    def running(self, **changes: Any) -> "Scenario":
        return evolve(self, run=evolve(self.run, **changes))
