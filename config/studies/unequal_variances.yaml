# Raw effects rank these inputs wrongly; normalised effects and total indices do not.
model:
  builtin: linear
  parameters: {coefficients: [3, 2, 1], sd: [1, 2, 3]}
method: {name: screening, blocks: 8192}
seed: 0
report: {title: "Linear: coefficients 3, 2, 1; variances 1, 4, 9"}
