from corrsens._replication.provenance import provenance
from corrsens._studies.job import run

run(provenance)
