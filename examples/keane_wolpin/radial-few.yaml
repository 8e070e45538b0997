# The first blocks of radial.yaml, to compare with radial-many.yaml.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: {name: screening, design: radial_single_stream, scheme: rotated, blocks: 12}
report: {title: "Keane-Wolpin: a short radial screening"}
