"""Fitted changes equal a regression on their pattern."""

import numpy as np
from numpy.testing import assert_allclose

from tsubsample.data.batch import Sample
from tsubsample.data.packing import pack
from tsubsample.models.changes import fit_scale_change


def test_the_contrast_of_a_change_in_scale_is_that_of_a_step_of_unit_length():
    sizes = np.random.default_rng(0).exponential(size=80) * np.repeat([1, 9], [50, 30])
    batch, _ = pack(Sample(sizes[None]), True)
    change = fit_scale_change(batch, batch.values, 0.1)
    step = 1.0 * (np.arange(80) >= change.onset[0])
    step -= step.mean()
    expected = sizes / sizes.mean() @ step / np.linalg.norm(step)
    assert abs(change.onset[0] - 50) <= 3
    assert_allclose(change.contrast, expected)
