# Which parameters can be fixed together, for at most 10% of the gain's variance?
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: find_fixable
report: {title: "Keane-Wolpin: what can be fixed at 10%", threshold: 0.1}
