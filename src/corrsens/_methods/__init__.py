"""The methods of sensitivity analysis: each is a design and a measure."""
