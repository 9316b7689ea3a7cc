"""The peers of graphlearn's solver. Each run prints one JSON object.

The solvers get the problem with the benefits already eliminated: minimise
|A - beta G A|^2 + 2 lambda sum(w^2) over pair weights w >= 0 that sum to N/2.
They are told the optimum and may stop as soon as they are within the wanted
accuracy of it. Building their matrices is not timed.
"""

import argparse
import json
import os
import signal
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

Array = NDArray[np.float64]
Report = dict[str, float | str]


@dataclass
class Problem:
    a: Array
    beta: float
    ridge: float  # lambda
    goal: float  # the objective to reach
    limit: float  # the seconds that one tolerance may take

    def objective(self, w: Array) -> float:
        """The objective at the nearest feasible weights."""
        n = len(self.a)
        w = np.maximum(w - level(w, n / 2), 0)
        g = np.zeros((n, n))
        g[np.triu_indices(n, 1)] = w
        return float(np.sum((self.a - self.beta * (g + g.T) @ self.a) ** 2) + 2 * self.ridge * w @ w)

    def operator(self) -> sp.csc_matrix:
        """The matrix that takes pair weights to beta G A, flattened by rows."""
        n, k = self.a.shape
        i, j = np.triu_indices(n, 1)
        rows = np.hstack([k * i[:, None] + np.arange(k), k * j[:, None] + np.arange(k)])
        values = self.beta * np.hstack([self.a[j], self.a[i]])
        return sp.csc_matrix((values.ravel(), rows.ravel(), 2 * k * np.arange(len(i) + 1)), shape=(n * k, len(i)))

    def sparse_program(self) -> tuple[sp.csc_matrix, sp.csc_matrix, Array, int]:
        """With R as variables the cost is diagonal: cost, equalities, their right side, pairs."""
        operator = self.operator()
        cells, pairs = operator.shape
        cost = sp.diags(np.r_[np.full(pairs, 4 * self.ridge), np.full(cells, 2.0)], format="csc")
        equalities = sp.bmat([[operator, sp.eye(cells)], [np.ones((1, pairs)), None]], format="csc")
        return cost, equalities, np.r_[self.a.ravel(), len(self.a) / 2], pairs

    def loosest(self, solve: Callable[[float], Array], first: int) -> Report:
        """Time solve at the loosest tolerance, from 10^-first down, that reaches the goal."""
        for digits in range(first, 12):
            signal.setitimer(signal.ITIMER_REAL, self.limit)  # ends the process, even inside a solver
            start = time.perf_counter()
            w = solve(10.0**-digits)
            seconds = time.perf_counter() - start
            signal.setitimer(signal.ITIMER_REAL, 0)
            if self.objective(w) <= self.goal:
                return {"seconds": seconds, "note": f"tolerance 1e-{digits}"}
        raise SystemExit("no tolerance reached the goal")


def level(values: Array, volume: float) -> float:
    """The level above which the values sum to volume."""
    while True:
        tau = (values.sum() - volume) / len(values)
        above = values[values > tau]
        if len(above) == len(values):
            return float(tau)
        values = above


def run_cvxopt(p: Problem) -> Report:
    import cvxopt

    operator = p.operator()
    pairs = operator.shape[1]
    arguments = (
        cvxopt.matrix(2 * (operator.T @ operator).toarray() + 4 * p.ridge * np.eye(pairs)),
        cvxopt.matrix(-2 * (operator.T @ p.a.ravel())),
        cvxopt.spmatrix(-1.0, range(pairs), range(pairs)),
        cvxopt.matrix(np.zeros(pairs)),
        cvxopt.matrix(np.ones((1, pairs))),
        cvxopt.matrix(len(p.a) / 2),
    )

    def solve(tolerance: float) -> Array:
        options = {"show_progress": False, "reltol": tolerance}
        return np.array(cvxopt.solvers.qp(*arguments, options=options)["x"]).ravel()

    return p.loosest(solve, 4)


def run_osqp(p: Problem) -> Report:
    import osqp

    cost, equalities, right, pairs = p.sparse_program()
    constraints = sp.vstack([equalities, sp.eye(pairs, cost.shape[0])], format="csc")
    lower, upper = np.r_[right, np.zeros(pairs)], np.r_[right, np.full(pairs, np.inf)]
    # The direct method's factor is dense in the N K residuals; conjugate gradients need none.
    algebra, method = ("mkl", "indirect") if osqp.algebra_available("mkl") else ("builtin", "direct")

    def solve(tolerance: float) -> Array:
        solver = osqp.OSQP(algebra=algebra)
        settings = {"solver_type": method, "eps_abs": tolerance, "eps_rel": tolerance, "check_termination": 5}
        solver.setup(cost, np.zeros(cost.shape[0]), constraints, lower, upper, verbose=False, **settings)
        return np.array(solver.solve(raise_error=False).x[:pairs])

    report = p.loosest(solve, 3)
    return report | {"note": f"{report['note']}, {algebra} {method}"}


def run_clarabel(p: Problem) -> Report:
    import clarabel

    cost, equalities, right, pairs = p.sparse_program()
    constraints = sp.vstack([equalities, -sp.eye(pairs, cost.shape[0])], format="csc")
    cones = [clarabel.ZeroConeT(len(right)), clarabel.NonnegativeConeT(pairs)]

    def solve(tolerance: float) -> Array:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.tol_gap_rel, settings.direct_solve_method = False, tolerance, "faer"
        bounds = np.r_[right, np.zeros(pairs)]
        solver = clarabel.DefaultSolver(cost, np.zeros(cost.shape[0]), constraints, bounds, cones, settings)
        return np.array(solver.solve().x[:pairs])

    return p.loosest(solve, 6)


def run_gradient(p: Problem) -> Report:
    """Accelerated projected gradient on the dense G, with an adaptive step and restarts."""
    a, n = p.a, len(p.a)
    start = time.perf_counter()
    g, last_g, trial, spare = (np.zeros((n, n)) for _ in range(4))
    r, last_r = a, a
    curvature, streak, objective, floor = 4 * p.beta**2 * np.sum(a * a) / n, 0, np.inf, -np.inf
    for iteration in range(1, 100_000):
        momentum = streak / (streak + 2)
        ahead, ahead_r = spare, r + momentum * (r - last_r)
        np.subtract(g, last_g, out=ahead)
        ahead *= momentum
        ahead += g
        keep = curvature / (curvature + 2 * p.ridge)
        np.matmul(np.hstack([ahead_r, a]), np.hstack([a, ahead_r]).T * (p.beta / curvature), out=trial)
        trial += ahead
        np.fill_diagonal(trial, -1e30)
        candidates = trial[trial > floor]
        if len(candidates) == 0 or (tau := level(candidates, n / keep)) < floor:
            tau = level(trial.ravel(), n / keep)
        floor = tau - 0.1 * abs(tau)
        trial -= tau
        np.maximum(trial, 0, out=trial)
        trial *= keep
        trial_r = a - p.beta * (trial @ a)
        ahead -= trial
        met = 2 * np.sum((trial_r - ahead_r) ** 2) / np.vdot(ahead, ahead)
        if met > curvature:
            curvature, streak = 1.25 * met, 0
            continue
        last_g, g, trial, last_r, r = g, trial, last_g, r, trial_r
        last, objective = objective, np.vdot(r, r) + p.ridge * np.vdot(g, g)
        streak = streak + 1 if objective < last else 0
        curvature = max(0.9 * curvature, min(curvature, 4 * met))
        if objective <= p.goal:
            return {"seconds": time.perf_counter() - start, "note": f"{iteration} iterations"}
    raise SystemExit("the gradient method did not reach the goal")


def run_gram(p: Problem) -> Report:
    def once() -> float:
        start = time.perf_counter()
        p.a @ p.a.T
        return time.perf_counter() - start

    return {"seconds": min(once() for _ in range(5)), "note": blas()}


def run_sweep(p: Problem) -> Report:
    """Float32 products of length 2K for each pair once, in the fastest of several tilings."""
    left = np.hstack([p.a, p.a]).astype(np.float32)
    right, cores = left.copy(), len(os.sched_getaffinity(0))

    def sweep(n: int, height: int, width: int, workers: int) -> float:
        def strip(top: int) -> None:
            rows, out = left[top : min(top + height, n)], np.empty(height * width, np.float32)
            for first in range(top, n, width):
                columns = right[first : min(first + width, n)]
                np.matmul(rows, columns.T, out=out[: len(rows) * len(columns)].reshape(len(rows), -1))

        with threadpool_limits(cores // workers), ThreadPoolExecutor(workers) as pool:
            start = time.perf_counter()
            list(pool.map(strip, range(0, n, height)))
            return time.perf_counter() - start

    tilings = [(h, w, workers) for h, w in [(384, 512), (768, 768), (1024, 2048)] for workers in {1, cores}]
    best = min(tilings, key=lambda tiling: sweep(min(len(left), 25_000), *tiling))
    seconds = min(sweep(len(left), *best) for _ in range(3))
    return {"seconds": seconds, "note": f"{blas()}, tiles of {best[0]} x {best[1]} from {best[2]} threads"}


def blas() -> str:
    info: dict[str, Any] = next(i for i in threadpool_info() if i["user_api"] == "blas")
    return f"{info['internal_api']} {info['version']}, {info.get('architecture')} kernel"


def main() -> None:
    peers = {f.__name__.removeprefix("run_"): f for f in (run_cvxopt, run_osqp, run_clarabel, run_gradient, run_gram, run_sweep)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("actions", help="a file of little-endian float64, a row for each player")
    parser.add_argument("players", type=int)
    for name in ("beta", "ridge", "goal", "limit"):
        parser.add_argument(f"--{name}", type=float, default=0.0)
    given = parser.parse_args()
    a = np.fromfile(given.actions, "<f8").reshape(given.players, -1)
    print(json.dumps(peers[given.peer](Problem(a, given.beta, given.ridge, given.goal, given.limit))))


if __name__ == "__main__":
    main()
