from corrsens._studies.evaluate import evaluate
from corrsens._studies.job import run

run(evaluate)
