from corrsens._replication.verdicts import check
from corrsens._studies.job import run

run(check)
