"""Measures from any sample of runs."""
