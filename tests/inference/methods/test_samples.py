import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.support import ar1, assert_same, coverage, ecdf_distance, grid, quiet
from tsubsample import SubsampleWarning, ksample_test


def later(data):
    return data.set_axis(data.index + pd.DateOffset(years=100))


@quiet
@pytest.mark.parametrize("statistic", ["mean", "median", "trend"])
def test_the_default_covers_with_unequal_lengths_and_variances(statistic):
    first, second = (
        ar1(150, 0.8, columns=2000),
        later(3 * ar1(250, 0.5, seed=1, columns=2000)),
    )
    assert 0.93 <= coverage(first.subsample.compare(second, statistic)) <= 0.975


def test_independent_errors_add_in_quadrature():
    x, y = ar1(150), later(ar1(250, seed=1))
    result, alone = (
        x.subsample.compare(y, block_size=(10, 20)),
        [x.subsample.ci(block_size=10), y.subsample.ci(block_size=20)],
    )
    assert_allclose(
        result[["estimate", "stderr"]],
        [x.mean() - y.mean(), np.hypot(*(a["stderr"] for a in alone))],
    )
    assert list(result[["block_size", "block_size_other", "nobs", "nobs_other"]]) == [
        10,
        20,
        150,
        250,
    ]


@pytest.mark.parametrize("calibration", ["fpc", "none"])
def test_behrens_fisher_follows_remark_4_1(calibration):
    x, y = ar1(60, 0), later(2 * ar1(100, 0, seed=1))
    variances, lengths, sizes = (
        np.array([x.var(), y.var()]),
        np.array([60, 100]),
        np.array([20, 50]),
    )
    shrinkage = np.sum((1 - sizes / lengths) * variances / sizes) / np.sum(
        variances / sizes
    )
    expected = np.sqrt(
        np.sum(variances / lengths) * (1 if calibration == "fpc" else shrinkage)
    )
    result = x.subsample.compare(
        y,
        method="iid",
        block_size=(20, 50),
        calibration=calibration,
        n_resamples=50_000,
        rng=0,
    )
    assert_allclose(
        [result["stderr"], (result["upper"] - result["estimate"]) / 1.96],
        expected,
        rtol=0.015,
    )


def test_the_self_normalised_comparison_follows_section_4_2():
    rng = np.random.default_rng(0)
    x, y = rng.standard_t(1.5, 80), rng.standard_t(1.5, 120)
    a, b = (
        rng.permuted(np.tile(z, (40_000, 1)), axis=1)[:, :size]
        for z, size in ((x, 8), (y, 12))
    )
    roots = stats.ttest_ind(
        a - x.mean(), b - y.mean(), axis=1, equal_var=False
    ).statistic
    expected = np.quantile(abs(roots), 0.95) * np.hypot(stats.sem(x), stats.sem(y))
    result = pd.Series(x).subsample.compare(
        y, method="iid", studentize=True, block_size=[8, 12], n_resamples=40_000, rng=1
    )
    assert_allclose(result["upper"] - result["estimate"], expected, rtol=0.025)


@quiet
def test_the_grid_search_picks_candidates_and_keeps_its_size():
    first, second = ar1(60, 0, columns=400), later(2 * ar1(100, 0, seed=1, columns=400))
    result = first.subsample.compare(
        second,
        method="iid",
        block_size="bickel-sakov",
        candidates=[5, 10, 20, 70],
        n_resamples=499,
        rng=0,
    )
    assert set(result["block_size"]) == {5, 10, 20}
    assert set(result["block_size_other"]) == {5, 10, 20, 70}
    assert 0.9 <= coverage(result) <= 0.98


@pytest.mark.parametrize(
    "options",
    [{}, {"calibration": "fixed-b"}, {"studentize": True}, {"method": "mbb", "rng": 0}],
)
def test_paired_means_are_the_mean_of_the_differences(options):
    x, y = ar1(200), ar1(220, seed=1)[15:]
    fields = ["estimate", "lower", "upper", "stderr", "block_size", "nobs"]
    assert_same(
        x.subsample.compare(y, paired=True, **options)[fields],
        (x - y).dropna().subsample.ci(**options)[fields],
    )


def test_pairing_removes_shared_noise_from_any_statistic():
    x, z = ar1(), ar1(seed=2)
    y = x + 0.1 * ar1(seed=1)
    for statistic, keywords in (
        ("median", {}),
        ("var", {}),
        ("trend", {}),
        ("corr", {"x": z}),
        (np.mean, {}),
    ):
        paired, apart = (
            x.subsample.compare(y, statistic, paired=p, **keywords)
            for p in (True, False)
        )
        assert_allclose(paired["estimate"], apart["estimate"])
        assert paired["stderr"] < 0.4 * apart["stderr"]


def test_overlapping_dates_need_a_choice():
    with pytest.raises(ValueError, match="paired=True"):
        ar1().subsample.compare(ar1(seed=1)[150:])
    with pytest.raises(ValueError, match="shares no labels"):
        ar1().subsample.compare(later(ar1()), paired=True)


@quiet
def test_grids_and_frames_are_matched_by_label():
    data = grid(160)
    early, late = data[:70], data[70:]
    result = early.subsample.compare(late.isel(lat=[2, 0, 1]).transpose())
    assert_same(
        result.sel(lat=10, lon=5),
        early[:, 1, 1].to_series().subsample.compare(late[:, 1, 1].to_series()),
    )
    frames = early[:, 1].to_pandas(), late[:, 1].to_pandas().iloc[:, ::-1]
    assert_allclose(frames[0].subsample.compare(frames[1])["lower"], result["lower"][1])


def three_samples(seed, r=0.5):
    return [
        scale * ar1(n, r, seed + i)
        for i, (n, scale) in enumerate(((100, 1), (150, 3), (250, 2)))
    ]


@quiet
def test_k_samples_keep_their_size():
    pvalues = [ksample_test(three_samples(3 * seed))["pvalue"] for seed in range(700)]
    assert 0.025 <= np.mean(np.array(pvalues) <= 0.05) <= 0.07


@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_two_samples_agree_with_compare(statistic):
    x, y = ar1(150), later(ar1(250, seed=1)) + 0.2
    assert_allclose(
        ksample_test([x, y], statistic)["pvalue"],
        x.subsample.compare(y, statistic)["pvalue"],
    )


@pytest.mark.parametrize(
    "options",
    [
        {"method": "iid"},
        {"method": "iid", "block_size": "bickel-sakov"},
        {"method": "mbb", "block_size": 1},
        {"method": "iid", "studentize": True, "block_size": 20},
    ],
)
def test_independent_observations_agree_with_welch(options):
    samples = [ar1(400, 0, seed) * scale for seed, scale in enumerate((1, 2, 3))]
    shifted = [
        sample - sample.mean() + shift
        for sample, shift in zip(samples, (0, 0.15, -0.15), strict=True)
    ]
    expected = stats.alexandergovern(*shifted).pvalue
    assert abs(ksample_test(shifted, rng=0, **options)["pvalue"] - expected) < 0.03


def test_samples_may_be_a_list_a_dict_or_a_groupby():
    samples = dict(zip("abc", three_samples(0), strict=True))
    stacked = pd.concat(samples, names=["site"])
    expected = ksample_test(list(samples.values()), block_size=[8, 9, 10])
    assert_same(ksample_test(samples, block_size={"c": 10, "a": 8, "b": 9}), expected)
    assert_same(ksample_test(stacked.groupby("site"), block_size=[8, 9, 10]), expected)
    with pytest.warns(SubsampleWarning, match="sample 'd'"):
        assert ksample_test(samples | {"d": [1.0, 2.0]}).isna().all()


@quiet
def test_a_joint_kolmogorov_smirnov_statistic():
    def test(x, y):
        return ksample_test(
            [x, y], ecdf_distance, joint=True, raw=True, n_resamples=199, rng=0
        )

    x, y = ar1(200), ar1(300, seed=1)
    assert_allclose(
        test(x, y)["statistic"], stats.ks_2samp(x, y).statistic * np.sqrt(120)
    )
    assert test(x, y + 1)["pvalue"] < 0.02
    pvalues = [
        test(ar1(200, seed=s), ar1(300, seed=s + 500))["pvalue"] for s in range(100)
    ]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.1


@quiet
def test_medians_of_tied_data_are_not_told_apart():
    rng = np.random.default_rng(0)
    x, y = (pd.DataFrame(rng.integers(1, 5, (200, 500))) for _ in range(2))
    assert (x.subsample.compare(y, "median")["pvalue"] <= 0.05).mean() < 0.05
    with pytest.warns(SubsampleWarning, match="tied"):
        x[0].subsample.compare(y[0], "median", paired=True)


@pytest.mark.parametrize("paired", [True, False])
def test_null_centring_moves_the_pvalue_and_not_the_interval(paired):
    near, far = (
        ar1().subsample.compare(
            ar1(seed=1), paired=paired, center="null", null=null, rng=0
        )
        for null in (0, 5)
    )
    assert_same(near.drop("pvalue"), far.drop("pvalue"))
    assert far["pvalue"] < 0.01 < near["pvalue"]


def test_gaps_in_x_cost_the_other_paired_statistics_nothing():
    a, b, x = ar1(), ar1(seed=1), ar1(seed=2)[100:]
    listed = a.subsample.compare(b, ["mean", "corr"], x=x, paired=True)
    assert_same(listed.loc["mean"], a.subsample.compare(b, paired=True))


def test_paired_warnings_are_about_the_difference():
    a, b, cycle = ar1(), ar1(seed=1), 10 * np.sin(np.arange(200) * np.pi / 6)
    with pytest.warns(SubsampleWarning, match="cycle"):
        a.subsample.compare(b + cycle, paired=True)
    assert (a + cycle).subsample.compare(b + cycle, paired=True)["stderr"] < 0.3
    assert (a * 0).subsample.compare(b, paired=True)["stderr"] > 0
