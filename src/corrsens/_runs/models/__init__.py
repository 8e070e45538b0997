"""The kinds of model that a study can run."""
