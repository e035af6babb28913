"""Ways to spoil an argument, and other ways to write the same one."""

from numbers import Real

import numpy as np
import pandas as pd

# Everything works in the first two units. The squares of the others are not floats.
UNITS = {"large": 1e30, "small": 1e-30, "huge": 1e200, "tiny": 1e-200}
NONSENSE = {"None": None, "text": "nonsense", "empty": []}


def spoilt(value):
    """Bad or extreme values to put in the place of this one, by name."""
    if value is None or isinstance(value, bool):
        return {}
    if isinstance(value, np.ndarray):
        return NONSENSE | _arrays(value)
    if isinstance(value, pd.Series | pd.DataFrame):
        arrays = _arrays(value.to_numpy()).items()
        return NONSENSE | {
            name: 0 * value + array if array.shape == value.shape else array
            for name, array in arrays
        }
    if isinstance(value, Real):
        numbers = {"missing": np.nan, "infinite": np.inf, "zero": 0, "negative": -1}
        if isinstance(value, int):
            numbers |= {"fraction": 2.5, "large": 10**12}
        else:
            numbers |= UNITS
        return NONSENSE | numbers | {"shape": np.full((3, 2, 2), value)}
    others = NONSENSE | {"number": 1.5, "array": np.ones((2, 2))}
    if isinstance(value, dict):
        entries = NONSENSE | {"missing": np.nan, "infinite": np.inf}
        others |= {f"of {k}": dict.fromkeys(value, v) for k, v in entries.items()}
        others["no entries"] = {}
    if isinstance(value, list):
        entries = NONSENSE | {"missing": np.nan}
        others |= {f"of {k}": [v] * len(value) for k, v in entries.items()}
    return others


def _arrays(x):
    def with_last(value):
        copy = x.copy()
        copy.flat[-1] = value
        return copy

    return {
        "no rows": x[:0],
        "one row": x[:1],
        "number": np.array(x.flat[0]),
        "constant": np.full_like(x, x.flat[0]),
        "zero": np.zeros_like(x),
        "negative": -x,
        "missing": with_last(np.nan),
        "infinite": with_last(np.inf),
        "column": x[:, :1] if x.ndim == 2 else x[:, None],
        "shape": np.stack([np.stack([x] * 3)] * 3),
    } | {name: x * unit for name, unit in UNITS.items()}


def rewritten(value):
    """Pairs of values that mean the same, by name."""
    if isinstance(value, np.ndarray):
        labelled = pd.Series if value.ndim == 1 else pd.DataFrame
        return {
            "list": (value, value.tolist()),
            "pandas": (value, labelled(value)),
            "integers": (value.round() + 0.0, value.round().astype(np.int32)),
        }
    if type(value) is int:
        return {"numpy": (value, np.int64(value))}
    if type(value) is float and value.is_integer():
        return {"integer": (value, int(value))}
    return {}
