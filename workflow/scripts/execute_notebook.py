from corrsens._reports.notebook import notebook
from corrsens._studies.job import run

run(notebook)
