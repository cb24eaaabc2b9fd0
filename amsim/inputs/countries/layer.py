"""Laying a country over a pack. It changes only figures that are still the bundled ones: a user's own stand."""

import numpy as np
from attrs import evolve

from amsim.inputs.countries.access import with_access
from amsim.inputs.countries.profile import Profile
from amsim.inputs.countries.tables import tables_of
from amsim.inputs.packs.evidence import GROWTH, bundled_under
from amsim.inputs.packs.pack import COUNTRY, REGION, Pack, Parameter
from amsim.inputs.packs.parameters import checked, default_distribution
from amsim.inputs.published.figures import digests
from amsim.inputs.tables.table import Table

# The chain's coverage of treatment, where nobody has published it: about the mean of the three countries that have.
ASSUMED_COVERAGE, _LEAST_COVERAGE, _MOST_COVERAGE = 0.3, 0.05, 0.65


def with_country(pack: Pack, profile: Profile, evidence: str, model: str) -> Pack:
    """And then with its region, if the profile is a region's."""
    tables, notes = _tables(pack, profile, evidence)
    national = _tables(pack, profile.whole, evidence)[0] if profile.whole else tables
    parameters = pack.parameters | _parameters(pack, profile, evidence)
    files = pack.files | digests("indicators", "regional_indicators")
    pack = pack.under(COUNTRY, national, parameters=parameters, files=files, notes=pack.notes + notes)
    pack = with_access(pack, profile.country) if model == GROWTH else pack
    return pack.under(REGION, tables) if profile.region else pack


def _tables(pack: Pack, profile: Profile, evidence: str) -> tuple[dict[str, Table], tuple[str, ...]]:
    bundled, tables, notes = bundled_under(evidence).tables, {}, []
    for name, table in tables_of(profile, evidence).items():
        own = pack.tables[name]
        theirs = _changed_cells(name, own, bundled[name])
        if theirs.any():
            extent = "as it stands" if theirs.all() else "for each sex and age group that you changed"
            notes.append(f"{pack.files[name][0]} is used {extent}, instead of {profile.name}'s figures.")
        if not theirs.all():
            parts = {
                part: np.where(theirs[..., None], getattr(own, part), getattr(table, part))
                for part in ("value", "lower", "upper")
            }
            tables[name] = evolve(table, **parts)
    return tables, tuple(notes)


def _changed_cells(name: str, own: Table, bundled: Table) -> np.ndarray:
    """By sex and age group. A table with other labels, years or draws is the user's throughout."""
    if (own.labels, own.years) != (bundled.labels, bundled.years) or own.columns is not None:
        return np.ones((1, 1), bool)
    changed = ~np.isclose(own.value, bundled.value, rtol=1e-9, atol=0)[0].all(axis=-1)
    used = bundled.value[0].any(axis=-1)
    return changed | (~used & changed[used].all()) if name != "birth_size" else changed.any(axis=1, keepdims=True)


def _parameters(pack: Pack, profile: Profile, evidence: str) -> dict[str, Parameter]:
    bundled, changed = bundled_under(evidence).parameters, {}
    for name, (value, bounds, basis, source) in _published(profile).items():
        if name in bundled and pack.parameters[name].figures == bundled[name].figures:
            lower, upper = bounds or (value, value)
            words = (default_distribution(name), bundled[name].unit, basis, source, COUNTRY)
            changed[name] = checked(name, Parameter(value, lower, upper, *words))
    return changed


def _published(profile: Profile) -> dict[str, tuple[float, tuple[float, float] | None, str, str]]:
    found = {
        name: (figure.value, figure.bounds, "printed", figure.source)
        for name, figure in profile.figures.items()
        if "." in name
    }
    known = profile.figures.get("sam_treatment.coverage")
    centre = known.value if known else ASSUMED_COVERAGE
    wide = (min(_LEAST_COVERAGE, centre / 3), min(_MOST_COVERAGE, centre * 4))
    found["mam_treatment.coverage"] = (centre, wide, "assumed", "no_figure")
    found["sam_treatment.coverage"] = (
        (centre, known.bounds or wide, "printed", known.source) if known else found["mam_treatment.coverage"]
    )
    return found
