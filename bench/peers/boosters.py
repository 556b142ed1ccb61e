"""A booster with its defaults on a table. Arguments: PEER TRAIN TEST LABEL

It prints the test log loss or RMSE, and the seconds that the fit took. Dates become the time, the month,
the weekday and the hour, and other texts become categories.
"""

import json
import sys
import time
import warnings
from typing import Any

import numpy as np
import pandas as pd

DATE = r"\d{4}-\d\d-\d\d|\d+/\d+/\d{4}|\w{3} \d\d \d{4}"


def features(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    columns, categories = {}, []
    for cells in (table[name] for name in table.columns):
        key = f"c{len(columns)}"
        if pd.api.types.is_numeric_dtype(cells):
            columns[key] = cells.astype(float)
        elif cells.dropna().astype(str).str.match(DATE).all():
            dates = pd.to_datetime(cells, format="mixed", utc=True).dt
            parts = [dates.year + dates.dayofyear / 366, dates.month, dates.weekday, dates.hour]
            columns.update({f"{key}_{k}": part.astype(float) for k, part in enumerate(parts)})
        else:
            columns[key] = cells.fillna("").astype(str).astype("category")
            categories.append(key)
    return pd.DataFrame(columns), categories


def fitted(peer: str, has_classes: bool, x: pd.DataFrame, y: np.ndarray, categories: list[str]) -> Any:
    task = "Classifier" if has_classes else "Regressor"
    if peer == "lightgbm":
        import lightgbm

        return getattr(lightgbm, f"LGBM{task}")(verbose=-1).fit(x, y)
    if peer == "catboost":
        import catboost

        model = getattr(catboost, f"CatBoost{task}")(verbose=False, allow_writing_files=False)
        return model.fit(x, y, cat_features=categories)
    import chimeraboost

    model = getattr(chimeraboost, f"ChimeraBoost{task}")(random_state=0)
    return model.fit(x, y, cat_features=[x.columns.get_loc(name) for name in categories] or None)


def run(peer: str, train: str, test: str, label: str) -> dict[str, float]:
    parts = [pd.read_csv(path, keep_default_na=False, na_values=["", "NA"]) for path in (train, test)]
    parts = [part.dropna(subset=[label]) for part in parts]
    table, rows = pd.concat(parts, ignore_index=True), len(parts[0])
    x, categories = features(table.drop(columns=label))
    has_classes = not pd.api.types.is_numeric_dtype(table[label])
    y = table[label].to_numpy()
    # A first fit loads the library, and has ChimeraBoost compile its kernels.
    if peer == "chimeraboost":
        fitted(peer, has_classes, x[: min(rows, 2500)], y[: min(rows, 2500)], categories)
    else:
        __import__(peer)
    started = time.perf_counter()
    model = fitted(peer, has_classes, x[:rows], y[:rows], categories)
    seconds = time.perf_counter() - started
    if not has_classes:
        return {"loss": float(np.sqrt(np.mean((model.predict(x[rows:]) - y[rows:]) ** 2))), "seconds": seconds}
    is_true = y[rows:, None] == np.asarray(model.classes_)[None, :]
    chances = model.predict_proba(x[rows:])[is_true]
    return {"loss": float(-np.mean(np.log(np.maximum(chances, 1e-15)))), "seconds": seconds}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(run(*sys.argv[1:5])))
