"""Prints CVXOPT's solutions of the paper's two problems on a given set of pairs.

    python possible_ties.py > ../../internal/learning/solver/testdata/possible_ties.json

It follows the paper rather than graphlearn's solver: it solves for the weights
with the benefits held, and for the benefits with the weights held, in turns.
"""

import json
from typing import Any

import cvxopt
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PLAYERS, GAMES = 14, 9


def solve(a: Array, pairs: list[tuple[int, int]], beta: float, theta1: float, theta2: float, homophilous: bool) -> dict[str, Any]:
    count, identity = len(pairs), np.eye(PLAYERS)
    basis = np.array([np.outer(identity[i], identity[j]) + np.outer(identity[j], identity[i]) for i, j in pairs])
    operator = beta * (basis @ a).reshape(count, -1).T
    hessian = cvxopt.matrix(2 * operator.T @ operator + 4 * theta1 * np.eye(count))
    feasible = [cvxopt.matrix(m) for m in (-np.eye(count), np.zeros(count), np.ones((1, count)), np.array([PLAYERS / 2]))]
    options = {"show_progress": False, "abstol": 1e-12, "reltol": 1e-12}
    b, last = a, np.zeros(count)
    for _ in range(5000):
        slope = -2 * operator.T @ (a - b).ravel()
        if homophilous:
            slope += theta2 * np.array([np.sum((b[i] - b[j]) ** 2) for i, j in pairs])
        w = np.array(cvxopt.solvers.qp(hessian, cvxopt.matrix(slope), *feasible, options=options)["x"]).ravel()
        g = np.tensordot(w, basis, 1)
        penalty = np.diag(g.sum(axis=1)) - g if homophilous else identity
        r = a - beta * g @ a
        b = np.linalg.solve(identity + theta2 * penalty, r)
        if np.abs(w - last).max() < 1e-10:
            objective = np.sum((r - b) ** 2) + theta1 * np.sum(g**2) + theta2 * np.trace(b.T @ penalty @ b)
            problem = {"Beta": beta, "Theta1": theta1, "Theta2": theta2, "Homophilous": homophilous}
            return {"Problem": problem, "Objective": objective, "Weights": (w.round(9) + 0).tolist()}
        last = w
    raise SystemExit("the turns did not settle")


def main() -> None:
    random = np.random.default_rng(1)
    ring = np.roll(np.eye(PLAYERS), 1, axis=0)
    benefits = random.normal(size=(PLAYERS, GAMES))
    a = np.linalg.solve(np.eye(PLAYERS) - 0.3 * (ring + ring.T), benefits).round(3).astype(np.float64)
    # The last player has no possible tie.
    pairs = [(i, j) for i in range(PLAYERS) for j in range(i + 1, PLAYERS - 1) if random.random() < 0.4]
    cases = [solve(a, pairs, *setting, homophilous=False) for setting in [(0.5, 1.0, 0.5), (-0.4, 0.2, 1.0), (0.5, 0.0, 1.0)]]
    cases += [solve(a, pairs, *setting, homophilous=True) for setting in [(0.5, 3.0, 0.3), (-0.3, 4.0, 0.2)]]
    print(json.dumps({"N": PLAYERS, "K": GAMES, "A": a.ravel().tolist(), "Pairs": pairs, "Cases": cases}))


if __name__ == "__main__":
    main()
