"""Designs in the unit cube, and the way from them to the points of a model."""
