"""From inputs to rates: the cohort equations, and the model that they yield."""
