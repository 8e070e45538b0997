# The first blocks of alone.yaml, with 50 times as many agents.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
  parameters: {agents: 50000}
outputs: [schooling_gain]
method: {name: fixing, blocks: 64}
seed: 1
report: {title: "Keane-Wolpin: the cost of fixing each parameter, with 50,000 agents"}
