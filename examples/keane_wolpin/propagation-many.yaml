# A part of the draws of propagation.yaml, with 50 times as many agents.
draws: draws.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
  parameters: {agents: 50000}
outputs: [schooling_gain]
method: {name: propagation, samples: 1024}
report: {title: "Keane-Wolpin: the uncertainty of the gain, with 50,000 agents"}
