"""An example model. It gets a row for each run, with the inputs in the study's order."""

import numpy as np


def profit(x: np.ndarray) -> dict[str, np.ndarray]:
    price, demand, unit_cost, postage = x.T
    return {"profit": demand * (price - unit_cost - postage)}
