# The search of search-1.yaml, with 50 times as many agents.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
  parameters: {agents: 50000}
outputs: [schooling_gain]
method: find_fixable
report: {title: "Keane-Wolpin: what can be fixed at 1%, with 50,000 agents", threshold: 0.01}
