"""Write the parameter vectors of the thesis's propagation: python draws.py [COUNT]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

FOLDER = Path(__file__).parent


def thesis_draws(count: int = 10_000) -> pd.DataFrame:
    """The first of the draws that Stenzel (2020) takes from the estimates' normal distribution."""
    # Text, since float() reads each number to its last bit and pandas may not.
    mean = pd.read_csv(FOLDER / "estimates.csv", index_col="name", dtype=str)["mean"].map(float)
    covariance = pd.read_csv(FOLDER / "covariance.csv", index_col="name", dtype=str).map(float)
    uniform = np.random.RandomState(123).random_sample((count, len(mean)))
    # Unlike the matrix product, einsum gives a row the same bits however many rows there are.
    deviations = np.einsum("nj,ij->ni", norm.ppf(uniform), np.linalg.cholesky(covariance))
    return pd.DataFrame(mean.to_numpy() + deviations, columns=mean.index)


if __name__ == "__main__":
    thesis_draws(*map(int, sys.argv[1:])).to_csv(FOLDER / "draws.csv", index=False)
