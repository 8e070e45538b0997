# Which parts of a filter need a tight tolerance? See docs/simulators.md.
inputs:
  r1: {distribution: normal, mean: 11.0e+3, sd: 110}
  r2: {distribution: normal, mean: 11.0e+3, sd: 110}
  c1: {distribution: normal, mean: 20.0e-9, sd: 0.6e-9}
  c2: {distribution: normal, mean: 10.0e-9, sd: 0.3e-9}
  open_loop_gain: {distribution: uniform, low: 5.0e+4, high: 2.0e+5}
  r_out: {distribution: uniform, low: 20, high: 100}
  r_load: {distribution: uniform, low: 2.0e+3, high: 50.0e+3}

# The resistors come from one network, and the capacitors from one batch.
correlation: [[r1, r2, 0.9], [c1, c2, 0.5]]

model:
  command: ngspice -b filter.cir && mv response.txt {output}
  templates: [filter.cir]

method: find_fixable
analysis: {axis: log}
