"""Inputs, designs, plans and results: what all methods share."""
