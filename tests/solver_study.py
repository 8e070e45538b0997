"""A study of 3a + b, whose model is a script that serves as a command or as a Python function."""

import json
import shlex
import sys

import numpy as np

RUN = ("run", "study.yaml", "--cores", "2")
COMMAND = {"command": f"{shlex.quote(sys.executable)} -S sim.py {{input}} {{output}}"}
_AS_A_COMMAND = """
if __name__ == "__main__":
    import csv, sys
    with open(sys.argv[2], "w") as out:
        print("run,y", file=out)
        for run, *x in list(csv.reader(open(sys.argv[1])))[1:]:
            print(run, solve([float(value) for value in x]), sep=",", file=out, flush=True)
"""


def write_study(folder, solver, **keys):
    """`solver` is source that defines `solve` of one point. It becomes sim.py."""
    (folder / "sim.py").write_text(solver + _AS_A_COMMAND)
    unit = {"distribution": "uniform", "low": 0, "high": 1}
    (folder / "study.yaml").write_text(json.dumps({"inputs": {"a": unit, "b": unit}, **keys}))


def assert_right(folder):
    work = folder / "study-results/work"
    y = np.load(work / "outputs.npz")["y"][:, 0]
    np.testing.assert_allclose(y, np.load(work / "points.npy") @ [3, 1], rtol=1e-12)
