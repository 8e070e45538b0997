"""Calling the user's model."""
