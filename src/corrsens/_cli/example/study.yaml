# An example study. Run it with:  corrsens run study.yaml
# Paths are relative to this file.

# The uncertain inputs, in the order of the model's columns. Other distributions are lognormal,
# loguniform, triangular, truncated_normal, and those of scipy.stats under SciPy's names.
inputs:
  price: {distribution: normal, mean: 10, sd: 1}
  demand: {distribution: normal, mean: 500, sd: 60}
  unit_cost: {distribution: uniform, low: 3, high: 6}
  postage: {distribution: uniform, low: 0.1, high: 0.2}

# The correlation of the Gaussian copula, or the path of a CSV file. Omit it for independent inputs.
correlation:
  - [1.0, -0.5, 0.3, 0.0]
  - [-0.5, 1.0, 0.0, 0.0]
  - [0.3, 0.0, 1.0, 0.0]
  - [0.0, 0.0, 0.0, 1.0]

model:
  python: model.py:profit
  # Or any program that reads the CSV file {input}, and writes a row for each run to {output}:
  # command: ./simulate {input} {output}
  # depends_on: [tariffs.csv]  # a change in these files outdates the stored runs
  # workdir: private           # a folder for each call, if the model writes files
  # timeout: 600               # seconds a run
  # retries: 1

# Search for inputs that can be fixed together. It stops by itself; `max_runs: 500` sets a limit.
# Other questions have other methods, such as {name: sobol, samples: 1024} for shares of the variance.
method: {name: find_fixable}
seed: 1

# chunk_size: 50  # model runs a job, passed in one call unless model.runs_per_call is less

report:
  threshold: 0.01 # fixing may cost at most this share of the output's variance
