from corrsens._replication.grid_figure import grid_figure
from corrsens._studies.job import run

run(grid_figure)
