import os
from pathlib import Path

import numpy as np


def level(x):
    Path(os.environ["MODEL_WAS_RUN"]).touch()
    start, rate, room = x.T
    return {f"level[{day}]": room + start * np.exp(-rate * day) for day in (1, 2, 4, 7)}
