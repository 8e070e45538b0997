# The thesis's screening by trajectories. We do not have its draws, so these are others.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method:
  name: screening
  design: trajectory
  blocks: 100
  candidates: 200
  levels: 100
  numeric_zero: 0.005
report: {title: "Keane-Wolpin: screening by trajectories"}
