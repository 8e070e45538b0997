"""Measures, notes, intervals and the decisions that they support."""
