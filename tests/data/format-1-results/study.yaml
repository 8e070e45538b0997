data: runs.csv
method: delta
