import os
from pathlib import Path

import numpy as np


def cooling(x):
    Path(os.environ["MODEL_WAS_RUN"]).touch()
    start, rate, room = x.T
    return {f"T[{t}]": room + (start - room) * np.exp(-rate * t) for t in range(3)}
