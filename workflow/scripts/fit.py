from corrsens._replication.findings import fit
from corrsens._studies.job import run

run(fit)
