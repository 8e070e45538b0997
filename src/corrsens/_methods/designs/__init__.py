"""Points in the unit cube, and their way to the inputs' own units."""
