"""Observers, summaries, validation, economics and comparison: functions from counts and tables to tables."""
