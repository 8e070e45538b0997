"""A module for each stage of a study. Each loads, computes and saves."""
