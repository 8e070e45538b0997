"""The five stages of a study. Each module loads, computes and saves."""
