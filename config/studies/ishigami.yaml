# Neither monotone nor additive: the third input acts only through the first.
model:
  builtin: ishigami
method: {name: screening, blocks: 8192}
seed: 0
report: {title: "Ishigami function"}
