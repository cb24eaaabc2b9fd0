"""Child-level surveys, as SMART and ENA export them: from measurements to prevalences."""
