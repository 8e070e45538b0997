"""Checking the outputs of a model, and tables of runs, before they are analysed."""
