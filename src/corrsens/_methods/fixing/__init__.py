"""The cost of fixing inputs, and the search for a set of them that costs little."""
