"""What a country can afford to pay for a DALY averted."""

from attrs import frozen

from amsim.inputs.published.figures import rows_of
from amsim.inputs.published.names import Country

DOLLARS_OF_2025 = 1.325  # for one of 2015, by the US GDP deflator


@frozen
class Affordability:
    country: str
    gdp_per_head: float | None
    opportunity_cost_2015: tuple[float, ...]  # the least and most USD at which its health system buys a DALY, if known
    per_qaly: tuple[float, ...]  # failing that, its threshold for a QALY

    @property
    def thresholds(self) -> tuple[float, ...]:
        return (self.gdp_per_head, 3 * self.gdp_per_head) if self.gdp_per_head else ()

    @property
    def opportunity_cost_2025(self) -> tuple[float, ...]:
        return tuple(float(round(cost * DOLLARS_OF_2025)) for cost in self.opportunity_cost_2015)


def affordability_of(country: Country) -> Affordability:
    row = next(row for row in rows_of("countries") if row["iso3"] == country.iso3)

    def span(source: str, unit: float) -> tuple[float, ...]:
        return tuple(
            float(row[f"{source}_{end}"]) * unit for end in ("lower", "upper") if row[f"{source}_{end}"] and unit
        )

    gdp = float(row["gdp_per_head"]) if row["gdp_per_head"] else None
    return Affordability(country.name, gdp, span("ochalek", 1), span("pichon", gdp or 0))
