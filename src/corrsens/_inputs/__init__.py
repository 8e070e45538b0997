"""The inputs of a model: their marginals, and how they depend on each other."""
