# Submits each chunk of model runs as a Slurm job: corrsens run STUDY --slurm
# A study's `resources` override the defaults here.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60 # seconds for a shared file system to show a job's files
default-resources:
  mem_mb: 1000
  runtime: 240 # minutes
