"""The usual names of columns, sexes, causes and categories: amsim's own, GBD's, Vivarium's and everyday ones."""

from collections.abc import Mapping

from amsim.errors import suggest
from amsim.inputs.text import key_of
from amsim.labels import RATE_NAMES


def _spellings(**labels: str) -> dict[str, str]:
    return {spelling: label for label, others in labels.items() for spelling in (label, *others.split())}


# Where a file has a name and an id for one thing, the earlier spelling here is used.
COLUMNS = _spellings(
    sex="sex_name gender sex_id",
    age_group="age_group_name age_name age ages agegroup age_group_id age_id",
    age_start="",
    age_end="",
    year="year_id year_start",
    location="location_name country country_and_areas location_id",
    value="val mean mean_value estimate",
    lower="lower_value lower_bound low",
    upper="upper_value upper_bound high",
    unit="units",
    basis="",
    source="",
)
SEX = _spellings(
    female="f females girl girls 2",
    male="m males boy boys 1",
    both="both_sexes all total combined 3",
)
CAUSE = _spellings(
    all="all_cause all_causes total 294",
    diarrhea="diarrhoea diarrheal_diseases diarrhoeal_diseases diarrheal_disease diarrhoeal_disease 302",
    lri="lower_respiratory_infection lower_respiratory_infections alri pneumonia 322",
    measles="341",
    pem="protein_energy_malnutrition 387",
    birth_related="",
)
WASTING = _spellings(
    none="cat4 tmrel normal not_wasted unexposed susceptible_to_child_wasting",
    mild="cat3 mild_wasting mild_child_wasting",
    mam="cat2 moderate moderate_wasting moderate_acute_malnutrition",
    sam="cat1 severe severe_wasting severe_acute_malnutrition",
)
SUBSTATE = _spellings(mam_better="better_mam", mam_worse="worse_mam")
STUNTING = _spellings(
    none="cat4 tmrel normal not_stunted unexposed",
    mild="cat3 mild_stunting",
    moderate="cat2 moderate_stunting",
    severe="cat1 severe_stunting",
)
FEEDING = _spellings(
    exclusive="exclusive_breastfeeding ebf",
    predominant="predominant_breastfeeding",
    partial="partial_breastfeeding",
    none="no_breastfeeding not_breastfed",
    continued="continued_breastfeeding",
    discontinued="discontinued_breastfeeding",
)
RATE = _spellings(**dict(zip(RATE_NAMES, ("i3", "i2", "i1", "r4", "r3", "r2", "t1"), strict=True)))
RISK = _spellings(wasting="child_wasting", stunting="child_stunting", breastfeeding="feeding")
EFFECT = _spellings(incidence="incidence_rate morbidity", mortality="excess_mortality_rate deaths")
CATEGORY_OF_RISK = {"wasting": WASTING | SUBSTATE, "stunting": STUNTING, "breastfeeding": FEEDING}


def label_of(text: str, spellings: Mapping[str, str], what: str) -> str:
    """The label that a cell spells. Raises ValueError with the remedy."""
    key = key_of(text.removesuffix(".0"))
    if key not in spellings:
        raise ValueError(f"'{text}' is not a known {what}. {suggest(key, dict.fromkeys(spellings.values()))}")
    return spellings[key]
