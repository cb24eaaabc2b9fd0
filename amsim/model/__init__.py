"""What happens to one child, from birth until it dies or turns five.

Read in this order. docs/model.md tells the same story in prose, and docs/architecture.md has the conventions.

    child.py        what is known about a child
    parameters.py   what is known about its world
    situation.py    which parts of that apply to it now
    sampling.py     which children are simulated, and how many each counts for
    life.py         the story: be born, wait, take an event, and again
    hazards.py      how fast each event comes
    birth.py, wasting.py, treatment.py, infection.py, death.py    what each event does
    ageing.py       what growing older or a new month changes
    coverage.py, eligibility.py, programmes.py    who is covered by a programme, and what that does
    percentiles.py, height.py    stunting and breastfeeding

That is the chain of four states. The growth model is the same life with these in place of wasting.py and of the first
half of treatment.py, and docs/growth.md has it in prose:

    ladder_parameters.py    what is known about growth and its treatment
    ladder/steps.py         weight-for-height moves a rung at a time, about a set point
    size/                   the height, arm, weight and risk of death that go with it, and measuring them
    ladder/screening.py, course.py, ladder/visits.py    who is admitted, what they are given, and how they leave

`registry` holds the tallies from which results are made, a `cell` for each year, sex and age group. `machinery` holds
the random numbers and the compiling. Neither need be read first, given these words:

    MAM, SAM      moderate and severe acute malnutrition, which together are wasting. `labels.py` has every category
    onset         any move to a worse state of wasting; recovery is a move to a better one
    today         the programmes as they are without the scenario, also called the baseline. The simulated time is `now`
    percentile    a child's place among all children, from 0 to 1; its quantile is the same as a z-score
    _rr           a relative risk, or any other multiplier of a rate
    draw          one sample of the uncertain inputs, for which the whole simulation is run again
    luck          a child's own random numbers, the same in every scenario. A `trait` is one that is drawn once for life
    clock         each kind of event has one: a random amount of cumulative hazard, which `run_down` uses up as time
                  passes. The first to empty fires, and is wound again. Each wasting state has its own clocks, so that
                  a child meets the same luck there whenever it arrives
    ProgrammeSet  a set, kept as the bits of an integer: `a & b` is those in both, `a | b` those in either, and `a & ~b`
                  those in `a` alone. `while left: index, left = pop(left)` goes through its members
    @rule         an ordinary function, which can also be compiled
    per(...)      makes a field an array, with one element for each state, cause or the like

Times are years from the run's first day, ages are years, and rates are per person-year.
"""
