"""The thesis's application: the studies in examples/keane_wolpin, and a paper on them."""
