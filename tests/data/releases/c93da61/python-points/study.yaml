inputs:
  start: {distribution: normal, mean: 100, sd: 10}
  rate: {distribution: uniform, low: 0.1, high: 0.3}
  room: {distribution: normal, mean: 20, sd: 0.01}
model: {python: "model.py:cooling"}
method: {name: sobol, samples: 16}
seed: 1
