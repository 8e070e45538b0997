import os
from pathlib import Path


def cost(point, fee):
    Path(os.environ["MODEL_WAS_RUN"]).touch()
    a, b = point
    return {"cost": fee + 3 * a + b, "load[0]": a, "load[1]": a * b}
