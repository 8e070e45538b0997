from corrsens._reports.render import render
from corrsens._studies.job import run

run(render)
