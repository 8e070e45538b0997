from corrsens._replication.paper import paper_inputs
from corrsens._studies.job import run

run(paper_inputs)
