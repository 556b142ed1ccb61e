"""Makes one shape of data. Arguments: SHAPE FOLDER DATA_FOLDER FASHION_FOLDER

Writes SHAPE.train and SHAPE.test in LibSVM's format, and the same rows as SHAPE.pickle for the peers.
"""

import gzip
import pickle
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.datasets import dump_svmlight_file, load_svmlight_file, load_svmlight_files
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfTransformer
from sklearn.preprocessing import normalize

Rows = np.ndarray | sparse.csr_matrix
Split = tuple[Rows, np.ndarray, Rows, np.ndarray]

shape, folder, data_folder, fashion_folder = sys.argv[1:]
random = np.random.default_rng(1)


def first(count: int, X: Rows, y: np.ndarray) -> Split:
    return X[:count], y[:count], X[count:], y[count:]


def every_fifth(X: Rows, y: np.ndarray) -> Split:
    held_out = np.arange(len(y)) % 5 == 4
    return X[~held_out], y[~held_out], X[held_out], y[held_out]


def published(name: str) -> Split:
    return tuple(load_svmlight_files([f"{data_folder}/{name}.gz", f"{data_folder}/{name}.t.gz"]))


def correlated(rows: int, columns: int) -> np.ndarray:
    """Normal columns that share a few factors."""
    factors = random.normal(size=(rows, 5)) @ random.normal(size=(5, columns)) / 3
    return (factors + random.normal(size=(rows, columns))).round(4)


def dense() -> Split:
    X = correlated(70_000, 22)
    margins = X @ random.normal(size=22) / 2 + X[:, 0] * X[:, 1] / 2 - 2
    return first(50_000, X, 1.0 * (margins > random.logistic(size=len(X))))


def many_classes() -> Split:
    """Whole numbers from 0 to 15, about three centres for each of 26 classes."""
    centres = random.normal(size=(26, 1, 16)) * 1.3 + random.normal(size=(26, 3, 16)) * 0.8
    y = random.integers(26, size=20_000)
    X = 7 + centres[y, random.integers(3, size=len(y))] + 1.3 * correlated(len(y), 16)
    return first(15_000, X.round().clip(0, 15), 1.0 * y)


def lasso() -> Split:
    X = correlated(25_000, 300)
    w = random.normal(size=300) * (random.random(300) < 0.1)
    return first(20_000, X, (X @ w + 4 * random.normal(size=len(X))).round(4))


def covertype() -> Split:
    X, y = load_svmlight_file(f"{data_folder}/covtype.libsvm.gz")
    return every_fifth(X.toarray(), y)


def regression() -> Split:
    """Covertype's elevation, from its other columns."""
    X, _, test, _ = covertype()
    return X[:, 1:].copy(), X[:, 0].copy(), test[:, 1:].copy(), test[:, 0].copy()


def news20() -> Split:
    return first(12_000, *load_svmlight_file(f"{data_folder}/news20.gz"))


def text_20() -> Split:
    X, y, test, test_y = news20()
    weighting = TfidfTransformer(sublinear_tf=True).fit(X)
    X, test = weighting.transform(X), weighting.transform(test)
    X.data, test.data = X.data.round(6), test.data.round(6)
    return X, y, test, test_y


def text_2() -> Split:
    X, y, test, test_y = text_20()
    return X, y % 2, test, test_y % 2


def text_105() -> Split:
    """Each newsgroup is cut into five or six subjects by k-means."""
    X, y, test, test_y = text_20()
    X, groups = sparse.vstack([X, test], format="csr"), np.concatenate([y, test_y])
    subjects = np.zeros(len(groups))
    for group in range(1, 21):
        axes = normalize(TruncatedSVD(20, random_state=1).fit_transform(X[groups == group]))
        parts = KMeans(6 if group <= 5 else 5, random_state=1).fit_predict(axes)
        subjects[groups == group] = subjects.max() + 1 + parts
    return first(6_400, X[:9_600], subjects[:9_600])


def fashion() -> Split:
    def read(name: str, offset: int) -> np.ndarray:
        with gzip.open(f"{fashion_folder}/{name}-ubyte.gz") as file:
            return np.frombuffer(file.read(), np.uint8, offset=offset)

    def part(name: str) -> tuple[np.ndarray, np.ndarray]:
        pixels = read(f"{name}-images-idx3", 16).reshape(-1, 784)
        return pixels / np.float32(255), 1.0 * read(f"{name}-labels-idx1", 8)

    return *part("train"), *part("t10k")


def write_libsvm(X: Rows, y: np.ndarray, path: str) -> None:
    """With the fewest digits that give each value back."""
    if not sparse.issparse(X) and np.array_equal(X, X.round()) and np.array_equal(y, y.round()):
        return dump_svmlight_file(sparse.csr_matrix(X.astype(int)), y.astype(int), path, zero_based=False)
    X = sparse.csr_matrix(X)
    indices, values = (X.indices + 1).tolist(), X.data.tolist()
    with open(path, "w") as file:
        for label, start, end in zip(y, X.indptr, X.indptr[1:]):
            entries = "".join(f" {indices[k]}:{values[k]:.10g}" for k in range(start, end))
            file.write(f"{label:.10g}{entries}\n")


SHAPES: dict[str, Callable[[], Split]] = {
    "dense": dense,
    "one-hot": lambda: published("a9a"),
    "w7a": lambda: published("w7a"),
    "covertype": covertype,
    "text-2": text_2,
    "text-20": text_20,
    "text-105": text_105,
    "news20": news20,
    "many-classes": many_classes,
    "fashion": fashion,
    "regression": regression,
    "lasso": lasso,
}

# The shape NAME-xN has the training rows of NAME, N times over.
name, _, times = shape.partition("-x")
X, y, *test = SHAPES[name]()
copies = int(times or 1)
# Both sides read Fashion-MNIST's own files.
if shape != "fashion":
    write_libsvm(X, y, f"{folder}/{shape}.train")
    write_libsvm(*test, f"{folder}/{shape}.test")
    path = Path(f"{folder}/{shape}.train")
    path.write_bytes(path.read_bytes() * copies)
X = sparse.vstack([X] * copies, format="csr") if sparse.issparse(X) else np.vstack([X] * copies)
with open(f"{folder}/{shape}.pickle", "wb") as file:
    pickle.dump((X, np.tile(y, copies), *test), file)
