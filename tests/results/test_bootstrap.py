import numpy as np
import pytest
from scipy import stats

import corrsens as cs
from corrsens._results import bootstrap
from corrsens._results.bootstrap import Bootstrap

TERMS = np.random.default_rng(0).normal(size=(2, 50))


@pytest.mark.parametrize("at_once", [2**13, 150, 10])
@pytest.mark.parametrize("cells", [2**22, 120])
def test_the_matrix_product_is_literal_resampling_in_any_batch_size(cells, at_once, monkeypatch):
    monkeypatch.setattr(bootstrap, "_DRAWS_AT_ONCE", at_once)
    monkeypatch.setattr(bootstrap, "_CELLS", cells)
    settings = Bootstrap(7, rng=3)
    rng = settings.generator()
    expected = [TERMS.mean(axis=1)]
    expected += [TERMS[:, rng.integers(50, size=50)].mean(axis=1) for _ in range(7)]
    np.testing.assert_allclose(settings.over(50).means(TERMS), expected, atol=1e-6)


def test_the_interval_of_a_mean_is_students():
    resamples = Bootstrap(20_000).over(50)
    ours = resamples.interval(resamples.means(TERMS))[1:]
    error = stats.sem(TERMS, axis=1)
    # The 2.5% quantile of 20,000 normal draws has a standard error of 0.019.
    # Skewness shifts a percentile by (z² - 1)·γ / (6·sqrt(n)), by Cornish and Fisher.
    skew = (2**2 - 1) * np.abs(stats.skew(TERMS, axis=1)).max() / (6 * 50**0.5)
    gaps = (ours - stats.t.interval(0.95, 49, TERMS.mean(axis=1), error)) / error
    np.testing.assert_array_less(np.abs(gaps), 4 * 0.019 + skew)


@pytest.mark.parametrize(
    ("option", "value"),
    [("bootstrap", 1), ("bootstrap", -5), ("bootstrap", 2.5), ("confidence", 95), ("rng", "seed")],
)
def test_unsound_settings_are_refused(option, value):
    with pytest.raises(cs.CorrsensError, match=option):
        cs.chatterjee(TERMS.T, TERMS[0], **{option: value})
