"""Which of a map's areas is which place: by code, or else by name within its parents, and never by likeness."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import Path

from attrs import frozen

from amsim.errors import InputError
from amsim.inputs.formats.maps import Area, Layer
from amsim.inputs.places.headers import FINEST, header_of
from amsim.inputs.places.opening import Layers, opened_map
from amsim.inputs.places.place import Account, Place
from amsim.inputs.text import key_of

Properties = Mapping[str, list[str]]  # each one's value for every area


@frozen(eq=False)
class _Match:
    layer: Layer
    names: str  # the property that holds them
    by: list[str]  # the properties that decided
    areas: dict[str, list[int]]  # by place
    unsure: list[str]  # places whose name is not enough


def read_map(file: Path | Layers, places: Sequence[Place], key: Callable[[str], str], account: Account) -> list[Area]:
    """Two names match if their `key` is the same. Of several layers, the coarsest that has the most places is taken."""
    outlines = opened_map(file)
    account.cautions.extend(outlines.cautions)
    matches = [_matched(layer, places, key) for layer in outlines.parts]
    best = max(matches, key=lambda it: (len(it.areas), len(it.unsure), -len(it.layer.shapes)))
    layer, source = best.layer, best.layer.source
    if not best.areas and not best.unsure:
        seen = "; ".join([f"{column} = {own[0]}" for column, own in layer.properties.items() if own[0]][:8])
        raise InputError(
            f"{outlines.name} names none of the places, such as {places[0].name}. Its first area has "
            f"{seen or 'no names'}. Spell the places as the map does, add a column of P-codes, or use a map of the "
            "same level."
        )
    owners = {at: place for place, own in best.areas.items() for at in own}
    areas = [Area(layer.properties[best.names][at], owners.get(at), it) for at, it in enumerate(layer.shapes)]
    idle = list(dict.fromkeys(area.name or "(no name)" for area in areas if not area.place))
    spare = {key(name): name for name in idle}

    def with_nearest(place: Place) -> str:
        near = get_close_matches(key(place.address.name), spare, n=1, cutoff=0.75)
        return f"{place.name} (it has {spare[near[0]]})" if near else place.name

    account.read.append(f"{len(best.areas):,} of {len(places):,} places are on {source}, by {', '.join(best.by)}.")
    missing = [with_nearest(it) for it in places if it.name not in best.areas and it.name not in best.unsure]
    account.caution(f"{source} has no area named", missing)
    account.caution(f"{source}: these are not drawn, as a name fits several. Add their states or P-codes", best.unsure)
    account.caution(f"{source}: each of these colours several areas", [it for it, own in best.areas.items() if own[1:]])
    account.caution(f"{source}: these areas match no place, and are grey", idle)
    return areas


def _holding(properties: Properties, wanted: Collection[str]) -> str:
    """The property with the most of these, and then with the fewest others; empty if none has any."""
    found = {name: (len(set(own) & set(wanted) - {""}), -len(set(own))) for name, own in properties.items()}
    return max((name for name in found if found[name][0]), key=found.__getitem__, default="")


def _areas_by(values: Sequence[str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for at, value in enumerate(values):
        if value:
            found.setdefault(value, []).append(at)
    return found


def _matched(layer: Layer, places: Sequence[Place], key: Callable[[str], str]) -> _Match:
    keyed = {name: [key(it) for it in own] for name, own in layer.properties.items()}
    # A code that is a bare number would match any count of the areas.
    coded = {name: own for name, own in keyed.items() if "code" in key_of(name) or not "".join(own).isdigit()}
    codes = _holding(coded, [key(it.address.code) for it in places])
    names = _holding(keyed, [key(it.address.name) for it in places])
    by_code, by_name = _areas_by(keyed.get(codes, [])), _areas_by(keyed.get(names, []))
    others = {name: own for name, own in keyed.items() if name != names}
    levels = zip_longest(*(it.address.parents for it in places), fillvalue="")
    parents = [_holding(others, [key(it) for it in level]) for level in levels]
    coarser = [own for name, own in others.items() if _is_no_finer(name, names, keyed)]

    areas = {it.name: by_code[key(it.address.code)] for it in places if key(it.address.code) in by_code}
    taken, unsure = {at for own in areas.values() for at in own}, []
    unmatched = [it for it in places if it.name not in areas]
    for place in unmatched:
        found = [at for at in by_name.get(key(place.address.name), ()) if at not in taken]
        for column, parent in zip(parents, map(key, place.address.parents), strict=False):
            if parent and parent in keyed.get(column, ()):  # one that the map spells otherwise tells nothing
                found = [at for at in found if keyed[column][at] == parent]
        if any(len({own[at] for at in found}) > 1 for own in coarser):
            unsure.append(place.name)
        elif found:
            areas[place.name] = found
    claims = Counter(at for own in areas.values() for at in own)
    unsure += [name for name, own in areas.items() if any(claims[at] > 1 for at in own)]
    by = list(dict.fromkeys(filter(None, [codes, names, *parents] if unmatched else [codes])))
    shown = names or _beside(layer.properties, codes)
    return _Match(layer, shown, by, {name: own for name, own in areas.items() if name not in unsure}, unsure)


def _is_no_finer(one: str, other: str, properties: Properties) -> bool:
    """Areas of one name that differ in such a property are namesakes, and not the parts of one place."""
    tiers = [header_of(name).tier for name in (one, other)]
    if max(tiers) < FINEST:
        return tiers[0] <= tiers[1]
    return len(set(properties[one])) <= len(set(properties.get(other, ())))


def _beside(properties: Properties, codes: str) -> str:
    """For want of matching names: the property with the most that have no digit, or else the codes."""
    wordy = {
        name: len(set(own)) for name, own in properties.items() if not any(map(str.isdigit, "".join(own))) and any(own)
    }
    return max(wordy, key=wordy.__getitem__, default=codes or next(iter(properties)))
