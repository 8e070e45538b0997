"""Shapley effects, and what to learn first."""
