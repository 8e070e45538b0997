import os
from pathlib import Path

import numpy as np


def cooling(x, points):
    Path(os.environ["MODEL_WAS_RUN"]).touch()
    start, rate, room = x.T[:, :, None]
    curve = room + (start - room) * np.exp(-rate * np.arange(points))
    return {"T": curve, "loss": curve[:, 0] - curve[:, -1]}
