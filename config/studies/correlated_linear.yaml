# The thesis's model under the default scheme, with one base point for both effects.
model:
  builtin: linear
  parameters:
    correlation: [[1, 0.9, 0.4], [0.9, 1, 0.01], [0.4, 0.01, 1]]
method: {name: screening, blocks: 8192}
seed: 0
report: {title: "The thesis's linear model, one base point"}
