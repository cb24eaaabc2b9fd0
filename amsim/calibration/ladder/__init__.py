"""Calibrating the growth model, on a fixed cohort that lives by the model's own rules. docs/calibration.md says how."""
