"""LightFM's top ten of the films that training hides. Arguments: TRAINING HIDDEN MOVIES.

Prints, as JSON, the best precision@10 over a grid of its settings.
"""

import itertools
import json
import re
import sys

import numpy as np
import pandas as pd
from lightfm import LightFM
from scipy import sparse
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.preprocessing import normalize


def main() -> None:
    rows, hidden, movies = (pd.read_csv(path) for path in sys.argv[1:])
    films, users = pd.Index(movies.movieId), pd.Index(rows.user.unique())
    clicks = sparse.coo_matrix((np.ones(len(rows)), (users.get_indexer(rows.user), films.get_indexer(rows.item))), (len(users), len(films)))
    genres = CountVectorizer(analyzer=lambda text: text.split("|")).fit_transform(movies.genres)
    words = CountVectorizer(analyzer=lambda text: re.findall(r"\w+", text.lower()), min_df=2, binary=True).fit_transform(movies.title)
    tags = sparse.hstack([normalize(genres), normalize(words)]).tocsr()
    candidates = films.get_indexer(hidden.item.unique())
    wanted = hidden.groupby("user").item.agg(set)
    best = 0.0
    for has_ids, loss, epochs in itertools.product([False, True], ["warp", "bpr"], [10, 30]):
        own = sparse.diags((np.asarray(clicks.sum(axis=0)).ravel() > 0).astype(float))
        features = sparse.hstack([tags, own]).tocsr() if has_ids else tags
        model = LightFM(64, loss=loss, random_state=0).fit(clicks, item_features=features, epochs=epochs)
        biases, vectors = model.get_item_representations(features[candidates])
        scores = model.user_embeddings[users.get_indexer(wanted.index)] @ vectors.T + biases
        lists = films.to_numpy()[candidates[np.argsort(-scores)[:, :10]]]
        best = max(best, float(np.mean([len(items & set(top)) / 10 for items, top in zip(wanted, lists, strict=True)])))
    print("\n" + json.dumps(best))


main()
