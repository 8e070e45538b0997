from corrsens._studies.job import run
from corrsens._studies.transform import transform

run(transform)
