from corrsens._studies.design import design
from corrsens._studies.job import run

run(design)
