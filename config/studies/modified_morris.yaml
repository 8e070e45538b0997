# A quadratic whose radial effects have closed-form moments.
model:
  builtin: modified_morris
method: {name: screening, blocks: 8192}
seed: 0
report: {title: "Modified Morris function"}
