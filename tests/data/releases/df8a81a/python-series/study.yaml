inputs:
  start: {distribution: normal, mean: 100, sd: 10}
  rate: {distribution: uniform, low: 0.1, high: 0.3}
  room: {distribution: normal, mean: 20, sd: 0.01}
correlation: [[start, rate, 0.4]]
model: {python: "model.py:cooling", parameters: {points: 3}}
method: {name: sobol, samples: 16}
seed: 1
