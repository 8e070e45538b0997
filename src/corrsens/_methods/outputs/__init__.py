"""Checks of a model's outputs, before and beside their analysis."""
