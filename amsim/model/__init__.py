"""What happens to one child, from birth until it dies or turns five.

Read in this order. docs/model.md tells the same story in prose, and docs/architecture.md has the conventions.

    child.py        what is known about a child
    parameters.py   what is known about its world
    situation.py    which parts of that apply to it now
    life.py         the story: be born, wait, take an event, and again
    hazards.py      how fast each event comes
    birth.py, wasting.py, treatment.py, infection.py, death.py    what each event does
    ageing.py       what a birthday or a new month changes
    coverage.py, eligibility.py, programmes.py    who is covered by a programme, and what that does
    growth.py       stunting and breastfeeding

`registry` only counts, and `machinery` holds the clocks, random numbers and compiling. Neither need be read first.

Times are years from the run's first day, ages are years, and rates are per person-year.
"""
