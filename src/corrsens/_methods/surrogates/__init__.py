"""Shares of the variance, from a surrogate fitted to any sample of runs."""
