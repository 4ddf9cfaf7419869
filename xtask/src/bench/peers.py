"""Solve an instance of `cargo xtask bench` with another solver, and print the outcome as JSON.

Each solver gets the whole execution graph in a formulation that suits it, with work scaled to a mean
of 1. Only its own solving is timed. The instances have work, edges, a mapping and the cubic power
law; the rest of the instance format is not read.
"""

# The solvers have few or no type stubs, and need not be installed to check this file.
# mypy: disable-error-code="import-not-found,import-untyped,no-untyped-call"

from __future__ import annotations

import argparse
import json
import subprocess
import time
from dataclasses import asdict, dataclass
from importlib.metadata import version
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeAlias

import clarabel
import highspy
import numpy as np
from scipy import sparse

Vector: TypeAlias = "np.typing.NDArray[np.floating[Any]]"
Matrix: TypeAlias = Any

GAP = 1e-6
"""Every solver stops at the relative gap that Slackwatt proves by default."""
RESOLUTION = 1e6
"""LEMON takes whole numbers: so many for the mean work, and for the steepest saving."""


@dataclass(frozen=True)
class Problem:
    """An instance in units of the mean work, whose constraints are timing @ [starts, finishes] <= limits."""

    unit: float
    work: Vector
    speeds: Vector
    """The modes from the fastest down; under the continuous model, the top speed alone."""
    is_continuous: bool
    timing: Matrix
    limits: Vector

    @staticmethod
    def read(path: Path) -> Problem:
        instance = json.loads(path.read_text(encoding="utf-8"))
        index = {task["id"]: i for i, task in enumerate(instance["tasks"])}
        work = np.array([task["work"] for task in instance["tasks"]], dtype=float)
        unit = float(work.mean())

        orders = (pair for processor in instance["processors"] for pair in pairwise(processor["tasks"]))
        arcs = sorted({(index[a], index[b]) for a, b in (*instance["edges"], *orders)})
        tails, heads = np.array(arcs, dtype=int).reshape(-1, 2).T
        sources, sinks = (np.setdiff1d(np.arange(len(work)), ends) for ends in (heads, tails))
        task = sparse.identity(len(work), format="csr")
        timing = sparse.bmat([[-task[heads], task[tails]], [-task[sources], None], [None, task[sinks]]])
        limits = np.zeros(timing.shape[0])
        limits[-len(sinks) :] = instance["deadline"] / unit

        model = instance["speeds"]
        speeds = model.get("modes") or [model["max"]]
        if model["model"] == "incremental":
            speeds = np.arange(model["min"], model["max"] + 1e-9 * model["step"], model["step"])
        speeds = np.sort(np.array(speeds, dtype=float))[::-1]
        return Problem(unit, work / unit, speeds, model["model"] == "continuous", timing, limits)

    def durations(self) -> Matrix:
        """The rows that give each task's duration from [starts, finishes]."""
        task = sparse.identity(len(self.work))
        return sparse.hstack([-task, task])


@dataclass(frozen=True)
class Outcome:
    peer: str
    status: str
    seconds: float
    energy: float | None


def solve_with_clarabel(problem: Problem, limit: float) -> Outcome:
    """A third variable a task is its speed (continuous), or its energy for each unit of work (Vdd)."""
    n, work, speeds = len(problem.work), problem.work, problem.speeds
    task, nothing = sparse.identity(n), np.zeros(2 * n)
    pace = sparse.diags(1 / work) @ problem.durations()
    blocks = [[problem.timing, None], [-problem.durations(), None]]
    limits = [problem.limits, -work / speeds[0]]
    if problem.is_continuous:
        # speed * pace >= 1 is the cone |(speed - pace, 2)| <= speed + pace; Clarabel squares the speed itself.
        plus, minus, two = np.eye(3).reshape(3, 3, 1)
        blocks.append([sparse.kron(pace, minus - plus), sparse.kron(task, -minus - plus)])
        limits.append(np.tile(2 * two.ravel(), n))
        cones = [clarabel.SecondOrderConeT(3)] * n
        quadratic, linear = np.append(nothing, 2 * work), np.zeros(3 * n)
    else:
        # The energy is above each chord between two modes, and above that of the slowest mode.
        slopes = np.append(np.diff(speeds**2) / np.diff(1 / speeds), 0)
        for speed, slope in zip(speeds, slopes, strict=True):
            blocks.append([slope * pace, -task])
            limits.append(np.full(n, slope / speed - speed**2))
        cones = []
        quadratic, linear = np.zeros(3 * n), np.append(nothing, work)
    rows, squares = sparse.bmat(blocks, format="csc"), sparse.diags(quadratic, format="csc")
    rows.eliminate_zeros()
    cones.insert(0, clarabel.NonnegativeConeT(rows.shape[0] - 3 * len(cones)))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_iter, settings.tol_gap_rel = False, limit, 1000, GAP

    began = time.perf_counter()
    solution = clarabel.DefaultSolver(squares, linear, rows, np.concatenate(limits), cones, settings).solve()
    seconds = time.perf_counter() - began
    status = str(solution.status)
    energy = problem.unit * solution.obj_val if status in ("Solved", "AlmostSolved") else None
    status = {"Solved": "optimal", "MaxTime": "time limit"}.get(status, status)
    return Outcome(f"Clarabel {version('clarabel')}", status, seconds, energy)


def solve_with_highs(problem: Problem, limit: float, method: str) -> Outcome:
    """Each task has a binary for each mode (`mip`), or a bounded variable for each step to a slower mode."""
    n, work, speeds = len(problem.work), problem.work, problem.speeds
    model = highspy.HighsLp()
    most: Vector
    if method == "mip":
        time_taken = sparse.kron(sparse.diags(work), [1 / speeds])
        one_mode = sparse.kron(sparse.identity(n), [np.ones(len(speeds))])
        blocks = [[problem.durations(), -time_taken], [None, one_mode]]
        targets = np.append(np.zeros(n), np.ones(n))
        costs, most = np.kron(work, speeds**2), np.ones(n * len(speeds))
        kind = highspy.HighsVarType
        model.integrality_ = [kind.kContinuous] * (2 * n) + [kind.kInteger] * len(costs)
    else:
        steps = np.diff(1 / speeds)
        blocks = [[problem.durations(), -sparse.kron(sparse.identity(n), [np.ones(len(steps))])]]
        targets = work / speeds[0]
        costs, most = np.tile(np.diff(speeds**2) / steps, n), np.kron(work, steps)
        model.offset_ = float(work.sum() * speeds[0] ** 2)
    rows = sparse.bmat([[problem.timing, None], *blocks], format="csc")
    rows.eliminate_zeros()
    model.num_row_, model.num_col_ = rows.shape
    model.col_cost_ = np.append(np.zeros(2 * n), costs)
    model.col_lower_, model.col_upper_ = np.zeros(rows.shape[1]), np.append(np.full(2 * n, np.inf), most)
    model.row_lower_ = np.append(np.full(len(problem.limits), -np.inf), targets)
    model.row_upper_ = np.append(problem.limits, targets)
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = rows.indptr, rows.indices, rows.data

    highs = highspy.Highs()
    options: dict[str, Any] = {"output_flag": False, "time_limit": limit, "mip_rel_gap": GAP}
    if method != "mip":
        # Slackwatt's time includes its move to a vertex. HiGHS may skip its own.
        options |= {"solver": method, "run_crossover": "choose"}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.passModel(model)
    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began
    status = highs.modelStatusToString(highs.getModelStatus()).lower().removesuffix(" reached")
    info = highs.getInfo()
    is_feasible = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    energy = problem.unit * info.objective_function_value if is_feasible else None
    return Outcome(f"HiGHS {version('highspy')} {method}", status, seconds, energy)


def circulation(problem: Problem) -> tuple[str, float]:
    """The dual of Vdd-hopping in the DIMACS format, and the energy that one unit of its cost stands for.

    The nodes are the starts, the finishes and time 0. A constraint `a - b <= limit` is an arc from a to b that costs
    the limit. A task has an arc for each mode, which earns that mode's duration until a faster mode is the better one.
    """
    n, speeds = len(problem.work), problem.speeds
    savings = -np.diff(speeds**2) / np.diff(1 / speeds)
    flow_unit = savings.max(initial=1.0) / RESOLUTION
    # Cost scaling needs a finite capacity where a cost is negative. No task's flow need exceed all savings together.
    levels = np.rint(np.concatenate([[n * RESOLUTION], savings / flow_unit, [0]]))
    tasks, rows = np.arange(n), problem.timing.tocoo()
    ends = np.full((2, len(problem.limits)), 2 * n)
    ends[(rows.data < 0).astype(int), rows.row] = rows.col
    arcs = [np.column_stack([*ends, np.full(len(problem.limits), levels[0]), problem.limits * RESOLUTION])]
    for speed, capacity in zip(speeds, -np.diff(levels), strict=True):
        arcs.append(np.column_stack([tasks, n + tasks, np.full(n, capacity), -problem.work / speed * RESOLUTION]))
    table = np.rint(np.concatenate(arcs)).astype(np.int64).tolist()
    lines = (f"a {tail + 1} {head + 1} 0 {capacity} {cost}\n" for tail, head, capacity, cost in table)
    return f"p min {2 * n + 1} {len(table)}\n" + "".join(lines), flow_unit / RESOLUTION


def solve_with_lemon(problem: Problem, limit: float, method: str, program: Path) -> Outcome:
    """The least energy is that of the slowest modes, less the cost of the cheapest circulation."""
    network, cost_unit = circulation(problem)
    try:
        answer = subprocess.check_output([program, method], input=network, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return Outcome(f"LEMON {method}", "time limit", limit, None)
    release, seconds, cost = answer.split()
    energy = problem.work.sum() * problem.speeds[-1] ** 2 - float(cost) * cost_unit
    return Outcome(f"LEMON {release} {method}", "optimal", float(seconds), problem.unit * float(energy))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    peers = ["clarabel", "highs-ipm", "highs-simplex", "highs-mip", "lemon-scaling", "lemon-simplex"]
    parser.add_argument("peer", choices=peers)
    parser.add_argument("instance", type=Path)
    parser.add_argument("time_limit", type=float)
    parser.add_argument("--lemon", type=Path, help="lemon.cpp, compiled")
    args = parser.parse_args()
    problem = Problem.read(args.instance)
    if args.peer == "clarabel":
        outcome = solve_with_clarabel(problem, args.time_limit)
    elif args.peer.startswith("lemon-"):
        outcome = solve_with_lemon(problem, args.time_limit, args.peer.removeprefix("lemon-"), args.lemon)
    else:
        outcome = solve_with_highs(problem, args.time_limit, args.peer.removeprefix("highs-"))
    print(json.dumps(asdict(outcome)))


if __name__ == "__main__":
    main()
