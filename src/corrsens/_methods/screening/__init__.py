"""Screening by elementary effects."""
