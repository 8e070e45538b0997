"""The stages that run a model and gather its outputs, called directly on eight points."""

import json
import math
import shlex
import sys
from collections import Counter

import numpy as np

from corrsens._pipeline.stages.collect import collect
from corrsens._pipeline.stages.evaluate import evaluate
from corrsens._pipeline.stages.settings import CollectSettings, EvaluateSettings
from corrsens._store.selection import Selection
from corrsens._study.load import load_study

POINTS = np.column_stack([np.arange(8.0), np.full(8, 0.25)])
Y = POINTS.sum(axis=1)
PROGRAM = """\
import csv, os, sys, time
out = open(sys.argv[2], "w", buffering=1)
HEADER
for run, a, b in list(csv.reader(open(sys.argv[1])))[1:]:
    print(run, file=open("calls", "a"))
    y = float(a) + float(b)
    if run == "4":
        print("the solver diverged", file=sys.stderr, flush=True)
        FAULT
    print(ROW, file=out)
END
"""
FUNCTION = """\
import os, sys, time
import numpy as np

def one(x):
    print(int(x[0]), file=open("calls", "a"))
    if x[0] == 4:
        print("the solver diverged", file=sys.stderr, flush=True)
        FAULT
    return x[0] + x[1]

def many(x):
    return [one(row) for row in x]
"""


class Study:
    def __init__(self, folder):
        self.folder, self.program = folder, PROGRAM

    def command(self, fault="pass", *, bare=False, end="", row=None, header="run,y", **keys):
        row = row or ("y" if bare else "run, y, sep=','")
        parts = {
            "HEADER": "" if bare else f"print({header!r}, file=out)",
            "FAULT": fault,
            "ROW": row,
            "END": end,
        }
        text = self.program
        for mark, code in parts.items():
            text = text.replace(mark, code)
        (self.folder / "sim.py").write_text(text)
        line = keys.pop("line", "PYTHON sim.py {input} {output}").replace(
            "PYTHON", shlex.quote(sys.executable) + " -S"
        )
        return self.run(command=line, **keys)

    def function(self, name, fault="pass", source=FUNCTION, **keys):
        (self.folder / "sim.py").write_text(source.replace("FAULT", fault))
        return self.run(python=f"sim.py:{name}", vectorized=name != "one", **keys)

    def run(self, *, selection=None, drop=True, points=POINTS, pilot=False, **model):
        unit = {"distribution": "uniform", "low": 0, "high": 1}
        keys = {"inputs": {"a": unit, "b": unit}, "model": model, "chunk_size": 100}
        (self.folder / "study.yaml").write_text(json.dumps(keys))
        spec, home = load_study(self.folder / "study.yaml").model, self.folder / "results"
        home.mkdir(exist_ok=True)
        (home / ".corrsens.lock").touch()
        np.save(home / "points.npy", points)
        selected = Selection(**selection or {})
        evaluate(
            EvaluateSettings(spec, selected, drop_failed=False, block_size=1, costly=True),
            points=home / "points.npy",
            store=home / "store",
            start=0,
            stop=len(points),
            seconds=600 if pilot else math.inf,
            company="alone",
            done=home / "done.json",
        )
        collect(
            CollectSettings(spec.fingerprint, None, ["a", "b"], selected, drop, spec.workdir),
            points=home / "points.npy",
            journals=home / "store/models" / spec.fingerprint,
            done=[home / "done.json"],
            home=home,
            latency_wait=0,
            outputs=home / "outputs.npz",
        )
        return dict(np.load(home / "outputs.npz"))

    @property
    def repeated(self):
        calls = Counter((self.folder / "calls").read_text().split())
        return {int(run) for run, count in calls.items() if count > 1}
