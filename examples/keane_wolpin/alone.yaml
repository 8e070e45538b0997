# What does it cost to fix each parameter alone?
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: {name: fixing, blocks: 256}
seed: 1
report: {title: "Keane-Wolpin: the cost of fixing each parameter", threshold: 0.05}
