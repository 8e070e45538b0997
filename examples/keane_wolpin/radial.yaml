# The thesis's radial screening, on the author's own points.
estimates: estimates.csv
covariance: covariance.csv
model:
  python: model.py:simulate
  vectorized: false
  workdir: shared
outputs: [schooling_gain]
method: {name: screening, design: radial_single_stream, scheme: rotated, blocks: 100}
report: {title: "Keane-Wolpin: the thesis's radial screening"}
