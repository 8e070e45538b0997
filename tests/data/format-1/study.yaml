format: 1
inputs:
  a: {distribution: normal, mean: 0, sd: 1}
  b: {distribution: lognormal, meanlog: 0, sdlog: 0.4}
correlation: [[1, 0.5], [0.5, 1]]
model:
  command: sh model.sh {input} {output}
method: {name: screening, blocks: 4}
seed: 1
