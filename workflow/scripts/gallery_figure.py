from corrsens._gallery.figures import gallery_figure
from corrsens._studies.job import run

run(gallery_figure)
