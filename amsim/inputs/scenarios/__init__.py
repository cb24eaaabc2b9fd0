"""Scenario files: their keys, and the checked scenario that they make."""
