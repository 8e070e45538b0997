# The runs of radial-few.yaml, with 50 times as many agents.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
  parameters: {agents: 50000}
outputs: [schooling_gain]
method: {name: screening, design: radial_single_stream, scheme: rotated, blocks: 12}
report: {title: "Keane-Wolpin: a short radial screening, with 50,000 agents"}
