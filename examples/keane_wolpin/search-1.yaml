# Which parameters can be fixed together, for at most 1% of the gain's variance?
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: find_fixable
report: {title: "Keane-Wolpin: what can be fixed at 1%", threshold: 0.01}
