"""The admissions that countries have reported."""

from functools import cache

from attrs import frozen

from amsim.inputs.published.figures import rows_of

MAM_FOR_EACH_SAM = 1.8  # admissions, in Malawi and Somalia, which alone report both


@frozen
class Reported:
    """One country's, in one year."""

    year: int
    sam: int
    mam: int | None
    floor: bool  # whether they are only those that UNICEF supported
    bounds: tuple[int, int] | None  # of `sam`
    source: str


@cache
def reported_by(iso3: str) -> Reported | None:
    """The latest, unless that is a floor beneath the latest whole count."""
    rows = sorted((row for row in rows_of("admissions") if row["iso3"] == iso3), key=lambda row: row["year"])
    if not (counts := [row for row in rows if row["measure"] == "sam_admissions"]):
        return None
    row = max([counts[-1], *[it for it in counts if it["floor"] == "false"][-1:]], key=lambda it: int(it["value"]))
    mam = next(
        (int(it["value"]) for it in rows if (it["measure"], it["year"]) == ("mam_admissions", row["year"])), None
    )
    bounds = (int(row["lower"]), int(row["upper"])) if row["lower"] else None
    return Reported(int(row["year"]), int(row["value"]), mam, row["floor"] == "true", bounds, row["source"])
