data: runs.csv
outputs: [cost]
method: regression
