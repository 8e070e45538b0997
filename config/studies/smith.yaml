# Smith (2014), p. 335: the effects are the coefficients, whatever the variances.
model:
  builtin: linear
  parameters: {coefficients: [2, 1], sd: [1, 3]}
method: {name: screening, blocks: 8192}
seed: 0
report: {title: "Smith (2014): coefficients 2, 1; variances 1, 9"}
