"""Scenario files, tables and draws: all parsing and checking, into frozen classes."""
