"""Today's access to treatment in the growth model: that which gives a country's admissions, or else its region's.

scripts/solve_access.py solves it in the admissions' own year, and it is held in every other.
"""

from functools import cache
from statistics import median

from attrs import evolve, frozen

from amsim.inputs.packs.files import DEFAULT_PLACE, default_pack
from amsim.inputs.packs.pack import COUNTRY, EVIDENCE, PACK, Pack, Parameter
from amsim.inputs.published.admissions import MAM_FOR_EACH_SAM, Reported, reported_by
from amsim.inputs.published.figures import digests, rows_of
from amsim.inputs.published.names import Country, country_named

BUNDLED_PACK = "pack"  # Ethiopia as the pack has it, with no country named
_LEAST_TELLING = 0.01  # a floor that implies less access shows only that UNICEF ran no programme
_NEAREST = {"East Asia and Pacific": "South Asia"}  # for a region in which no country has a figure
_ASSUMED_WITHIN = 3  # times the odds


@frozen
class Access:
    parameters: dict[str, Parameter]
    reported: Reported | None
    region: str  # whose median it is, if it is not the country's own


def _share(value: float, bounds: tuple[float, float], basis: str, source: str) -> Parameter:
    return Parameter(value, *bounds, "logitnormal", "proportion", basis, source)


def _assumed(source: str, *shares: float) -> Parameter:
    """Their median, with bounds that hold them all."""
    middle = median(shares)
    low, high = (middle / (middle + (1 - middle) * it) for it in (_ASSUMED_WITHIN, 1 / _ASSUMED_WITHIN))
    return _share(middle, (round(min(low, *shares), 3), round(max(high, *shares), 3)), "assumed", source)


@cache
def access_in(country: Country | None) -> Access:
    reported = reported_by((country or country_named(DEFAULT_PLACE)).iso3)
    solved = {row["iso3"]: row for row in rows_of("access") if float(row["sam"]) >= _LEAST_TELLING}
    if reported and (own := solved.get(country.iso3 if country else BUNDLED_PACK)):
        sam, lower, upper, mam = (float(own[name]) for name in ("sam", "sam_lower", "sam_upper", "mam"))
        source, region = f"admissions in {reported.year} ({reported.source})", ""
        shares = {"sam": _share(sam, (lower, upper), "derived", source)}
        shares["mam"] = _share(mam, (mam, mam), "derived", source)
        if reported.mam is None:
            shares["mam"] = _assumed(f"{MAM_FOR_EACH_SAM} times SAM's admissions", mam)
    else:
        assert country, "the pack's is solved"
        regions = {row["iso3"]: row["unicef_region"] for row in rows_of("countries")}
        region = _NEAREST.get(regions[country.iso3], regions[country.iso3])
        rows = [row for iso3, row in solved.items() if regions.get(iso3) == region]
        shares = {it: _assumed(f"the median of {region}", *(float(row[it]) for row in rows)) for it in ("sam", "mam")}
    layer = COUNTRY if country else EVIDENCE
    return Access(
        {f"{state}_treatment.coverage": evolve(it, layer=layer) for state, it in shares.items()}, reported, region
    )


def with_access(pack: Pack, country: Country | None) -> Pack:
    """A coverage that the user's own pack gives stands."""
    own, bundled = pack.parameters, default_pack().parameters
    solved = {
        name: it
        for name, it in access_in(country).parameters.items()
        if own[name].layer != PACK or own[name].figures == bundled[name].figures
    }
    return evolve(pack, parameters=pack.parameters | solved, files=pack.files | digests("access"))
