from corrsens._studies.job import run
from corrsens._studies.measure import measure

run(measure)
