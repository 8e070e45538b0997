from corrsens._replication.finding_figures import convergence_figure
from corrsens._studies.job import run

run(convergence_figure)
