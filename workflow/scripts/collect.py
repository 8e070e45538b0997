from corrsens._studies.collect import collect
from corrsens._studies.job import run

run(collect)
