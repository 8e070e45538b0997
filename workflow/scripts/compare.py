from corrsens._replication.comparison import compare
from corrsens._studies.job import run

run(compare)
