"""`regress` on awkward tables, against statsmodels on a clean copy of each."""

import warnings
from dataclasses import dataclass
from decimal import Decimal
from importlib.util import find_spec
from itertools import product

import numpy as np
import pandas as pd
import statsmodels.api as sm
import xarray as xr
from hypothesis import strategies as st

import tsubsample

REAL = ["float64", "float32", "Float64", "Float32", "double[pyarrow]", "object"]
WHOLE = ["int8", "uint8", "int64", "Int8", "UInt16", "int8[pyarrow]", "float32"]
LOGICAL = ["bool", "boolean", "bool[pyarrow]", "object"]
TEXT = ["object", "string", "string[pyarrow]", "category", "dictionary"]
#: Each column's possible types. "e" is an effect, "v" an instrument of "w".
TYPES = {
    **dict.fromkeys("yxzwvp", (*REAL, "decimal")),
    **dict.fromkeys("ab", LOGICAL),
    "n": WHOLE,
    "g": TEXT,
    "e": WHOLE + TEXT,
}
CONTAINERS = ["frame", "frame", "dataset", "grid"] + ["lazy"] * bool(find_spec("dask"))
#: With fewer rows than this for each coefficient, there may be no result.
_ENOUGH = 6
MONTHS = pd.date_range("1990", periods=180, freq="MS")
NAMES = [
    *(
        0,
        1,
        2,
        2020,
        0.5,
        "lambda",
        "class",
        "None",
        "in",
        "C",
        "I",
        "np",
        "lag",
        "log",
    ),
    *("lead", "diff", "trend", "range"),
    *("firm's size", 'a "b"', "x ", " x", "x.1", "a.b", "a:b", "a - b", "a+b", "y~x"),
    *(
        "µg",
        "m²",
        "ﬁ",
        "温度",
        "वर्षा",
        "2m_temp",
        "(",
        "%",
        "a|b",
        "_q1",
        "a\\",
        "w_hat",
    ),
]


def where(condition, *needed):
    """0 or 1, and NaN where one of the `needed` columns is."""
    return condition.astype(float).where(pd.concat(needed, axis=1).notna().all(axis=1))


def lag(clean, values, k):
    earlier = values.set_axis(pd.MultiIndex.from_arrays([clean.entity, clean.step + k]))
    rows = pd.MultiIndex.from_arrays([clean.entity, clean.step])
    return earlier.reindex(rows).set_axis(clean.index)


def lags(clean, values, each):
    return pd.concat([lag(clean, values, k) for k in each], axis=1)


def days(clean):
    times = pd.Series(MONTHS[clean.step], clean.index)
    return 1.0 * (times - times.min()).dt.days


def eras(clean, levels):
    return pd.concat([1.0 * (clean.era == k) * clean.treated for k in levels], axis=1)


def labelled(values):
    return values.astype("category")


def log(values):
    return np.log(values.where(values > 0))


#: What each factor means on the clean table, in groups that would be collinear.
FACTORS = [
    {
        "{x}": lambda d: d.x,
        "center({x})": lambda d: d.x - d.x.mean(),
        "I({x} - np.median({x}))": lambda d: d.x - d.x.median(),
        "exp10({x} / 4)": lambda d: 10 ** (d.x / 4),
        "I({x} > 0)": lambda d: where(d.x > 0, d.x),
        "I(-1 < {x} < 0.5)": lambda d: where((d.x > -1) & (d.x < 0.5), d.x),
        "C({x} > 0)": lambda d: labelled(where(d.x > 0, d.x)),
        "{x}.fillna(0)": lambda d: d.x.fillna(0),
        "np.where({x}.isna(), 1, {x})": lambda d: d.x.fillna(1),
        "np.where({x} > 0, np.log({x}), 0)": lambda d: log(d.x).mask(d.x <= 0, 0),
        "I({x}.isna() | ({x} > 0))": lambda d: 1.0 - (d.x <= 0),
        "np.log({x} + 1.5)": lambda d: log(d.x + 1.5),
        "poly({x}, 2, raw=True)": lambda d: pd.concat([d.x, d.x**2], axis=1),
    },
    {
        "{z}": lambda d: d.z,
        "lag({z})": lambda d: lag(d, d.z, 1),
        "lag({z}, -2)": lambda d: lag(d, d.z, -2),
        "lag({z} > 0, k=3)": lambda d: lag(d, where(d.z > 0, d.z), 3),
        "I(lag({z}) > 0)": lambda d: lag(d, where(d.z > 0, d.z), 1),
        "I({z} - lag({z}))": lambda d: d.z - lag(d, d.z, 1),
        "scale(lag({z}))": lambda d: (z := lag(d, d.z, 1)).sub(z.mean()) / z.std(),
        "lag({z}, range(3))": lambda d: lags(d, d.z, range(3)),
        "lag({z} > 0, range(-1, 4, 2))": lambda d: lags(
            d, where(d.z > 0, d.z), [-1, 1, 3]
        ),
        "lead({z})": lambda d: lag(d, d.z, -1),
        "lead({z}, range(1, 3))": lambda d: lags(d, d.z, [-1, -2]),
        "diff({z})": lambda d: d.z - lag(d, d.z, 1),
        "lag(diff({z}, 2))": lambda d: lag(d, d.z - lag(d, d.z, 2), 1),
        "np.maximum({z}, {v})": lambda d: np.maximum(d.z, d.v),
        "np.where({z} > 0, {p}, 0)": lambda d: d.p.where(d.z > 0, 0 * d.z),
    },
    {
        "{n}": lambda d: d.n,
        "I({n} ** 2)": lambda d: d.n**2,
        "diff({n})": lambda d: d.n - lag(d, d.n, 1),
        "I({n} - 50)": lambda d: d.n - 50,
        "C({n} ** 2 > 1600)": lambda d: labelled(where(d.n > 40, d.n)),
        "C({n} * 4 // 100)": lambda d: labelled(d.n * 4 // 100),
    },
    {
        "{a}": lambda d: d.a,
        "I({a} + {b})": lambda d: d.a + d.b,
        "I({a} - {b})": lambda d: d.a - d.b,
        "I({a} & ~{b})": lambda d: d.a * (1 - d.b),
        "I(lag({a}) | {b})": lambda d: np.maximum(lag(d, d.a, 1), d.b),
        "diff({a})": lambda d: d.a - lag(d, d.a, 1),
        "C({a})": lambda d: labelled(d.a),
    },
    {
        "{g}": lambda d: labelled(d.g),
        "C(lag({g}))": lambda d: labelled(lag(d, d.g, 1)),
        "I({g} == 'y')": lambda d: where(d.g == "y", d.g),
        "I({g} != 'y')": lambda d: where(d.g != "y", d.g),
        "{g}.isin(['n', 'y'])": lambda d: where(d.g != "y ", d.g),
    },
    {
        "trend(per='day')": days,
        "I((trend(per='day') / 1000) ** 2)": lambda d: (days(d) / 1000) ** 2,
    },
]
#: Event studies, whose dummies lose a base level to the entities' effects.
EVENTS = {
    "C(era):treated": lambda d: eras(d, [1, 2]),
    "C(era, Treatment(1)):treated": lambda d: eras(d, [0, 2]),
    "treated:C(era, Treatment(2))": lambda d: eras(d, [0, 1]),
}
MEANINGS = {code: meaning for group in FACTORS for code, meaning in group.items()}
RESPONSES = {
    "{y}": lambda d: d.y,
    "{y} - {p}": lambda d: d.y - d.p,
    "{y} - lag({y})": lambda d: d.y - lag(d, d.y, 1),
    "100 * {y} / {p}": lambda d: 100 * d.y / d.p,
    "I({y} > 0)": lambda d: where(d.y > 0, d.y),
    "diff({y})": lambda d: d.y - lag(d, d.y, 1),
}
HORIZONS = [2, 0, -1]
#: The responses of local projections, at the horizon h.
PROJECTIONS = {
    "lead({y}, h)": lambda d, h: lag(d, d.y, -h),
    "lead({y}, h + 1) - lag({y})": lambda d, h: lag(d, d.y, -h - 1) - lag(d, d.y, 1),
}
#: What a variable that differs between cells does not take.
SHARED_ONLY = ("center", "scale", "median", "C(", "poly")


@dataclass(frozen=True)
class Case:
    seed: int
    container: str
    entities: int
    order: str
    missing: float
    types: dict
    names: dict
    response: str
    terms: tuple
    #: Whether the first two terms interact, if they are single columns of numbers.
    interaction: bool
    effects: tuple
    instrumented: bool
    weighted: bool
    #: The column of any groups: "half" splits the times, and "treated" the entities.
    by: str | None
    seasonal: bool
    clustered: bool


@st.composite
def cases(draw):
    groups = draw(st.lists(st.sampled_from(FACTORS), min_size=1, unique_by=id))
    terms = tuple(draw(st.sampled_from(list(group))) for group in groups)
    names = draw(st.lists(st.sampled_from(NAMES), max_size=len(TYPES), unique=True))
    entities = draw(st.sampled_from([1, 1, 6]))
    effects = ["{e}", "entity", "entity:{e}"] if entities > 1 else ["{e}"]
    effects = tuple(draw(st.lists(st.sampled_from(effects), max_size=2, unique=True)))
    by = draw(st.sampled_from([None, None, "half", *["treated"] * (entities > 1)]))
    if "entity" in effects and by is None and draw(st.booleans()):
        terms += (draw(st.sampled_from(list(EVENTS))),)
    container = draw(st.sampled_from(CONTAINERS))
    return Case(
        draw(st.integers(0, 2**32 - 1)),
        container,
        entities,
        draw(st.sampled_from(["sorted", "reversed", "shuffled"])),
        draw(st.sampled_from([0.0, 0.02, 0.08])),
        {column: draw(st.sampled_from(types)) for column, types in TYPES.items()},
        dict(zip(draw(st.permutations(list(TYPES))), names, strict=False)),
        draw(st.sampled_from([*RESPONSES, *PROJECTIONS])),
        terms,
        draw(st.booleans()),
        effects,
        draw(st.booleans()),
        draw(st.booleans()),
        # A Dataset's groups lie along its time.
        by if container == "frame" or by == "half" else None,
        draw(st.sampled_from([False, False, True])),
        entities > 1 and draw(st.booleans()),
    )


def clean_table(case):
    """Floats and text with NaN, by entity and step. Some rows are absent."""
    rng = np.random.default_rng(case.seed)
    steps = 180 // case.entities
    entity, step = np.divmod(np.arange(180), steps)
    d = pd.DataFrame(rng.normal(size=(180, 5)), columns=list("yxzwv"))
    d = d.assign(w=d.w + 2 * d.v, y=d.y + d.x + d.w, p=rng.uniform(0.5, 2, 180))
    d = d.astype("float32").astype(float)  # So that every type holds the same values.
    d["a"], d["b"] = 1.0 * (rng.random((2, 180)) < 0.5)
    d["n"], d["e"] = 1.0 * rng.integers(18, 70, 180), 1.0 * rng.integers(0, 3, 180)
    d["g"] = pd.Series(rng.choice(["n", "y", "y "], 180), dtype=object)
    for column, dtype in case.types.items():
        if dtype not in ("bool", "int8", "uint8", "int64"):
            d[column] = d[column].mask(rng.random(180) < case.missing)
    d = d.assign(
        entity=entity, step=step, weight=rng.choice(4, 180, p=[0.1, 0.3, 0.3, 0.3])
    )
    d = d.assign(era=3 * step // steps, half=step // 5 % 2)
    d = d.assign(treated=entity % 2, state=entity // 2)
    absent = rng.random(180) < case.missing
    return d[~absent] if case.container == "frame" else d


def typed(values, dtype):
    if dtype == "decimal":
        return values.map(lambda v: None if np.isnan(v) else Decimal(v))
    if dtype == "dictionary":
        import pyarrow as pa

        labels = pa.array(values, from_pandas=True)
        kinds = pa.array(sorted(values.dropna().unique()))
        codes = pa.compute.index_in(labels, kinds)
        array = pd.arrays.ArrowExtensionArray(
            pa.DictionaryArray.from_arrays(codes, kinds)
        )
        return pd.Series(array, values.index)
    if values.name in ("a", "b"):
        values = values.astype("boolean")
    return values.astype(dtype)


def awkward_table(case, clean):
    """The same data as a user might hold them."""
    rng = np.random.default_rng(case.seed)
    table = pd.DataFrame({c: typed(clean[c], dtype) for c, dtype in case.types.items()})
    table = table.join(clean[["weight", "entity", "era", "half", "treated", "state"]])
    table["time"] = MONTHS[clean.step]

    def reordered(count):
        rows = np.arange(count)
        return {"sorted": rows, "reversed": rows[::-1]}.get(
            case.order, rng.permutation(rows)
        )

    if case.container == "frame":
        return table.iloc[reordered(len(table))].rename(columns=case.names)
    steps = 180 // case.entities
    if case.entities == 1 and case.container == "dataset":
        data = table.drop(columns="entity").set_index("time").to_xarray()
    else:  # Only NumPy's types have several dimensions.
        dims, shape = ("entity", "time"), (case.entities, steps)
        data = xr.Dataset(coords={"entity": range(shape[0]), "time": MONTHS[:steps]})
        for name in [*TYPES, "weight"]:
            values = (
                table[name] if isinstance(table[name].dtype, np.dtype) else clean[name]
            )
            data[name] = dims, values.to_numpy().reshape(shape)
        for name in ("era", "half"):
            data[name] = "time", clean[name].to_numpy()[:steps]
        for name in ("treated", "state"):
            data[name] = "entity", clean[name].to_numpy()[::steps]
        data = data.squeeze("entity", drop=True) if case.entities == 1 else data
    if case.container in ("grid", "lazy"):
        varying = (
            "y" if any(s in t for s in SHARED_ONLY for t in case.terms) else "yxzn"
        )
        for name in varying:
            data[name] = data[name].expand_dims(cell=2)
    if case.container == "lazy":
        data = data.chunk(time=25)
    return data.isel(time=reordered(steps)).rename(case.names)


def interacts(case):
    wide = ("C(", "poly", "range(")
    plain = [t for t in case.terms[:2] if t != "{g}" and not any(w in t for w in wide)]
    return case.interaction and len(plain) == 2


def formula_of(case):
    terms = list(case.terms) + ["[{w} ~ {v}]"] * case.instrumented
    terms += [":".join(case.terms[:2])] * interacts(case)
    text = f"{case.response} ~ {' + '.join(terms)}"
    text += f" | {' + '.join(case.effects)}" * bool(case.effects)
    spelt = {c: f"`{case.names[c]}`" if c in case.names else c for c in TYPES}
    return text.format(**spelt)


def expected(case, d, group, h):
    """The estimates and the count of rows, or None if the terms are collinear."""
    response = case.response
    y = RESPONSES[response](d) if h is None else PROJECTIONS[response](d, h)
    y = y if group is None else y.where(d[case.by] == group)
    terms = [MEANINGS[term](d) for term in case.terms if term not in EVENTS]
    place = len(terms)
    terms += [d.w] * case.instrumented
    terms += [EVENTS[term](d) for term in case.terms if term in EVENTS]
    terms += [terms[0] * terms[1]] if interacts(case) else []
    groups = {"{e}": d.e, "entity": d.entity, "entity:{e}": 10 * d.entity + d.e}
    effects = [labelled(groups[effect]) for effect in case.effects]
    effects += [labelled(d.step % 12)] * case.seasonal
    weights = d.weight.where(d.weight > 0) if case.weighted else 1.0 + 0 * d.step
    needed = [y, weights, *terms, *effects, *[d.v] * case.instrumented]
    kept = pd.concat(needed, axis=1).notna().all(axis=1)

    def coded(values):
        values = values[kept]
        if values.ndim == 1 and values.dtype == "category":
            values = pd.get_dummies(values.cat.remove_unused_categories()).iloc[:, 1:]
        return values.to_numpy(float).reshape(kept.sum(), -1)

    def fit(target, columns):
        design = np.hstack([others, *columns])
        return sm.WLS(target, design, weights[kept].to_numpy()).fit()

    # The effects may be nested, so take a basis of their dummies.
    others = np.hstack([np.ones((kept.sum(), 1)), *map(coded, effects)])
    if effects:
        basis, sizes, _ = np.linalg.svd(others, full_matrices=False)
        others = basis[:, sizes > 1e-9]
    columns = list(map(coded, terms))
    if case.instrumented:
        stage = [*columns[:place], coded(d.v), *columns[place + 1 :]]
        columns[place] = fit(columns[place], stage).fittedvalues[:, None]
    design = np.hstack([others, *columns])
    if np.linalg.matrix_rank(design, 1e-7) < design.shape[1]:
        return None
    estimates = fit(y[kept].to_numpy(), columns).params
    return estimates[others.shape[1] * bool(effects) :], kept.sum()


def _options(case):
    return {
        "dim": "time",
        "panel": "entity" if case.entities > 1 else None,
        "cluster": "state" if case.clustered else None,
        "weights": "weight" if case.weighted else None,
        "by": case.by,
        "season_length": "year" if case.seasonal else None,
        "horizons": HORIZONS if case.response in PROJECTIONS else None,
    }


def _part(result, case, group, h):
    """The estimates and counts of one group and horizon."""
    keys = {k: v for k, v in ((case.by, group), ("horizon", h)) if v is not None}
    for name, key in keys.items():
        is_frame = isinstance(result, pd.DataFrame)
        result = result.xs(key, level=name) if is_frame else result.sel({name: key})
    return np.asarray(result["estimate"]), np.asarray(result["nobs"])


def check(case):
    """The outcome: "agreed", "warned" of lost rows or no result, or "refused"."""
    clean, formula, options = clean_table(case), formula_of(case), _options(case)
    parts = product([0, 1] if case.by else [None], options["horizons"] or [None])
    truths = {part: expected(case, clean, *part) for part in parts}
    data, lacks_result = awkward_table(case, clean), None in truths.values()
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", tsubsample.SubsampleWarning)
        try:
            result = data.subsample.regress(formula, **options)
        except ValueError as error:
            if lacks_result and "collinear" in str(error):
                return "refused"
            raise
        if "cell" in getattr(result, "dims", ()):
            result = result.compute().isel(cell=1)
    said = " ".join(str(warning.message) for warning in seen)
    for part, truth in truths.items():
        estimates, nobs = _part(result, case, *part)
        if truth is None:
            assert said and (np.isnan(estimates).all() or "one level" in said), formula
            continue
        if np.isnan(estimates).all() and "Too few observations" in said:
            assert truth[1] < _ENOUGH * (len(truth[0]) + 2), formula
            lacks_result = True
            continue
        if case.seasonal:  # Any intercept is then that of no single month.
            estimates = estimates[-len(truth[0]) :]
        np.testing.assert_allclose(estimates, truth[0], 1e-6, 1e-7, err_msg=formula)
        np.testing.assert_array_equal(nobs, truth[1], err_msg=formula)
    loses = "np.log({x} + 1.5)" in case.terms and (clean.x < -1.5).any()
    assert lacks_result or loses == ("has no value in" in said), formula
    return "warned" if loses or lacks_result else "agreed"
