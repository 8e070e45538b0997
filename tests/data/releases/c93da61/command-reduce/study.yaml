inputs:
  start: {distribution: normal, mean: 100, sd: 10}
  rate: {distribution: uniform, low: 0.1, high: 0.3}
  room: {distribution: normal, mean: 20, sd: 0.01}
correlation: [[1, 0.4, 0], [0.4, 1, 0], [0, 0, 1]]
model: {command: "sh model.sh {input} {output}", depends_on: [model.sh]}
reduce: max
method: {name: screening, blocks: 8}
