"""Shares of the variance, from designs made for them."""
