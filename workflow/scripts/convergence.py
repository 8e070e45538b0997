from corrsens._replication.findings import convergence
from corrsens._studies.job import run

run(convergence)
