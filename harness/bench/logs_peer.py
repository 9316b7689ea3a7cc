"""Each player's ten best partners by Adamic-Adar, with sparse_dot_topn on every core.

Prints one JSON object: the seconds that the product took, and the F1 at the best
threshold, which is chosen knowing the truth. Reading the log is not timed.
"""

import argparse
import json
import os
import time

import numpy as np
import scipy.sparse as sp
from sparse_dot_topn import sp_matmul_topn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("actions", help="a CSV file that starts with whole-number players and games")
    parser.add_argument("truth", help="a CSV file that starts with each tie's two players")
    given = parser.parse_args()
    rows, ties = (np.loadtxt(path, np.int64, delimiter=",", skiprows=1, usecols=(0, 1)) for path in (given.actions, given.truth))
    played = (sp.csr_matrix((np.ones(len(rows), np.float32), (rows[:, 0], rows[:, 1]))) > 0).astype(np.float32)
    crowd = np.maximum(np.asarray(played.sum(0)).ravel(), 1)
    weighted, by_game = (played @ sp.diags(1 / np.log1p(crowd))).tocsr(), played.T.tocsr()

    start = time.perf_counter()
    # Each player is its own best partner.
    best = sp_matmul_topn(weighted, by_game, top_n=11, n_threads=os.cpu_count())
    seconds = time.perf_counter() - start

    pairs, n = sp.triu(best.maximum(best.T), 1).tocoo(), played.shape[0]
    real = np.isin(pairs.row.astype(np.int64) * n + pairs.col, ties.min(1) * n + ties.max(1))[np.argsort(-pairs.data)]
    f1 = 2 * np.cumsum(real) / (np.arange(1, len(real) + 1) + len(ties))
    print(json.dumps({"seconds": seconds, "f1": float(f1.max())}))


if __name__ == "__main__":
    main()
