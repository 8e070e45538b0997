from corrsens._replication.finding_figures import fit_figure
from corrsens._studies.job import run

run(fit_figure)
