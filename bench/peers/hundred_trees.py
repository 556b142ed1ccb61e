"""Times 100 trees of depth 6 on rows in memory, as programs/trees.mts does. Arguments: PEER FILE LOSS

The bins, the penalty and the least Hessian of a leaf are ours.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

peer, path, loss = sys.argv[1:4]
if path.endswith(".csv"):
    import polars as pl

    table = pl.read_csv(path, schema=dict.fromkeys(pl.read_csv(path, n_rows=1).columns, pl.Float32))
    y, x = table["y"].to_numpy(), table.drop("y").to_numpy(order="c")
    del table
else:
    from sklearn.datasets import load_svmlight_file

    x, y = load_svmlight_file(path, dtype=np.float32)
    x.indices, x.indptr = x.indices.astype(np.int32), x.indptr.astype(np.int32)
is_logistic = loss == "logistic"
if is_logistic:
    y = (y == y.max()).astype(np.float32)
SETTINGS = {"max_depth": 6, "learning_rate": 0.1, "reg_lambda": 1, "min_child_weight": 0.05, "max_bin": 255}


def by_lightgbm() -> Callable[[], Any]:
    import lightgbm

    own = {"objective": "binary" if is_logistic else "l2", "num_leaves": 64, "min_data_in_leaf": 1, "verbose": -1}
    model = lightgbm.train(SETTINGS | own, lightgbm.Dataset(x, y), 100)
    return lambda: model.predict(x, raw_score=True)


def by_xgboost() -> Callable[[], Any]:
    import xgboost

    own = {"objective": "binary:logistic" if is_logistic else "reg:squarederror", "tree_method": "hist"}
    model = xgboost.train(SETTINGS | own, xgboost.QuantileDMatrix(x, y, max_bin=255), 100)
    return lambda: model.inplace_predict(x, predict_type="margin")


def timed() -> tuple[float, Callable[[], Any]]:
    started = time.perf_counter()
    margins = by_lightgbm() if peer == "lightgbm" else by_xgboost()
    return time.perf_counter() - started, margins


# The rule of `warmSeconds` in measure.mts.
__import__(peer)
seconds, margins = timed()
if seconds <= 4:
    samples: list[float] = []
    while len(samples) < 5 and sum(samples) < 2:
        samples.append(timed()[0])
    seconds = sorted(samples)[len(samples) // 2]
z = margins().astype(float)
losses = np.logaddexp(0, z) - y * z if is_logistic else (z - y) ** 2 / 2
print(json.dumps({"seconds": seconds, "loss": float(losses.mean())}))
