import json
import random
import shutil
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def repository():
    return Path(__file__).parents[3]


@pytest.fixture(autouse=True)
def sandbox(repository, tmp_path, monkeypatch):
    """Each test runs in a folder of its own, with the manual's examples in it."""
    shutil.copytree(repository / "docs/examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the installed command, and returns its standard output."""

    def run(arguments):
        return subprocess.run(["slackwatt", *arguments.split()], capture_output=True, text=True, check=True).stdout

    return run


@pytest.fixture
def job():
    """Within the deadline 3, `a` and `b` cannot both be slow. The best is 2 * 2^2 + 2 * 1^2 = 10."""
    return {
        "tasks": [{"id": "a", "work": 2}, {"id": "b", "work": 2}],
        "edges": [["a", "b"]],
        "speeds": {"model": "discrete", "modes": [1, 2]},
        "deadline": 3,
    }


@pytest.fixture
def hard():
    """The file of a stencil whose search runs until it is stopped, given `gap=0` and a long time limit."""
    rng, width, steps = random.Random(1), 12, 40
    cells = [(column, step) for column in range(width) for step in range(steps)]
    instance = {
        "tasks": [{"id": f"{c}/{s}", "work": rng.uniform(1, 10)} for c, s in cells],
        "edges": [[f"{(c + side) % width}/{s - 1}", f"{c}/{s}"] for c, s in cells if s for side in (-1, 0, 1)],
        "speeds": {"model": "discrete", "modes": [0.4, 0.6, 0.8, 1]},
        "deadline": 11 * steps,
    }
    Path("hard.json").write_text(json.dumps(instance))
    return "hard.json"
