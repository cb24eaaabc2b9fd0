"""The fixed variable names of DHS and MICS, with the units and codes that go with them."""

from collections.abc import Collection

from attrs import frozen


@frozen
class Recode:
    name: str
    signs: str  # the variables that it is known by
    columns: dict[str, str]  # by role, the best first. A date may be in three: its year, month and day


_MICS = {"sex": "hl4", "age": "cage", "age_days": "caged", "cluster": "psu hh1", "sampling_weight": "chweight"}
_MICS |= {"stratum": "stratum strata hh6", "area": "hh7"}
_RECODES = (
    Recode(
        "a DHS recode of household members",
        "hc2 hc3",
        {"sex": "hc27 hv104", "age": "hc1", "age_days": "hc1a", "weight": "hc2", "height": "hc3", "position": "hc15"}
        | {"birth_date": "hc31-hc30-hc16", "survey_date": "hc19-hc18-hc17", "resident": "hv103"}
        | {"cluster": "hv021 hv001", "stratum": "hv022 hv023", "sampling_weight": "hv005"},
    ),
    Recode(
        "a DHS recode of children",
        "hw2 hw3",
        {"sex": "b4", "age": "hw1 b19", "age_days": "hw1a", "weight": "hw2", "height": "hw3", "position": "hw15"}
        | {"birth_date": "b2-b1-hw16 b2-b1-b17", "survey_date": "hw19-hw18-hw17"}
        | {"cluster": "v021 v001", "stratum": "v022 v023", "sampling_weight": "v005"},
    ),
    # The sixth round gave AN3, AN4 and AN5 to other questions, so it is looked for first.
    Recode("a MICS6 file of children", "an8 an11", _MICS | {"weight": "an8", "height": "an11", "position": "an12"}),
    Recode(
        "a MICS4 or MICS5 file of children",
        "an3 an4 hl4",
        _MICS | {"weight": "an3", "height": "an4", "position": "an4a", "oedema": "an5"},
    ),
)
FIXED_UNITS = {("weight", name): "hectograms" for name in ("hw2", "hc2")}
FIXED_UNITS |= {("height", name): "millimetres" for name in ("hw3", "hc3")}
# For a file that has lost its own labels, as a CSV has.
FIXED_LABELS = {
    **{name: {"1": "male", "2": "female", "9": "missing"} for name in ("b4", "hc27", "hv104", "hl4")},
    **{
        name: {"1": "lying", "2": "standing", "0": "not measured", "9": "missing"}
        for name in ("hw15", "hc15", "an12", "an4a")
    },
    "hv103": {"1": "yes", "0": "no", "9": "missing"},
    "an5": {"1": "yes", "2": "no", "3": "unsure", "7": "not checked", "9": "missing"},
}


def recode_of(keys: Collection[str]) -> Recode | None:
    return next((recode for recode in _RECODES if all(sign in keys for sign in recode.signs.split())), None)
