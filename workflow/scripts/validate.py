from corrsens._replication.validation import validate
from corrsens._studies.job import run

run(validate)
