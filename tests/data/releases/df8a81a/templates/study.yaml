inputs:
  soil: {distribution: categorical, values: [clay, sand], probabilities: [0.6, 0.4]}
  wells: {distribution: integer, low: 1, high: 4}
  rate: {distribution: uniform, low: 0.1, high: 0.3}
model:
  command: touch "$MODEL_WAS_RUN" && awk -f flow.awk deck.in > {output}
  templates: [deck.in]
  depends_on: [flow.awk]
reduce: [max, integral]
method: {name: fixing, blocks: 16}
