"""Experiments on test functions, which show what each method can do."""
