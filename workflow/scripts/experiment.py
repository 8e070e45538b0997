from corrsens._gallery.experiments import experiment
from corrsens._studies.job import run

run(experiment)
