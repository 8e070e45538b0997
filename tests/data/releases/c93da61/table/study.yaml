data: runs.csv
outputs: [cost]
method: {name: factor_mapping, above: 1}
