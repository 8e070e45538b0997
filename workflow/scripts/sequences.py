from corrsens._replication.findings import sequences
from corrsens._studies.job import run

run(sequences)
