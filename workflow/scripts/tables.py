from corrsens._replication.tables import tables
from corrsens._studies.job import run

run(tables)
