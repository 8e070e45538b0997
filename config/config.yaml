# The settings of the replication. README.md in this folder explains each key.

replication:
  # f = c1·X1 + c2·X2 + c3·X3, with standard normal inputs.
  coefficients: [1, 1, 1]
  correlation:
    - [1.0, 0.9, 0.4]
    - [0.9, 1.0, 0.01]
    - [0.4, 0.01, 1.0]
  blocks: 10000
  seed: 0
  levels4: {levels: 4, numeric_zero: 1.0e-5} # Table 1, column †, and Figure 1
  levels24: {levels: 24, numeric_zero: 1.0e-8} # Table 1, column ‡

findings:
  convergence_blocks: 131072
  fit_levels: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30, 32, 34, 36, 38, 40]
  fit_numeric_zeros:
    [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-15]

application:
  # Other sizes for the `method` of the study files in examples/keane_wolpin, by study.
  methods: {}

plot:
  font_size: 10
  dpi: 200
