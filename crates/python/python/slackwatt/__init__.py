"""Picks the speed of each task in a mapped task graph for the least energy, with a proven bound.

Each function is a command of the `slackwatt` program. Its keyword arguments are that command's flags, with `_` for `-`
and lists for commas.

>>> import slackwatt
>>> job = {"tasks": [{"id": "encode", "work": 4}], "speeds": {"model": "discrete", "modes": [1, 2]}}
>>> slackwatt.solve(job, deadline=4).energy
4.0
"""

from slackwatt._commands import compare, convert, frontier, pipeline, solve, verify
from slackwatt._errors import (
    BudgetError,
    CycleError,
    FileError,
    InfeasibleError,
    InputError,
    InvalidScheduleError,
    MissingFileError,
    SlackwattError,
    SlackwattWarning,
    SolverError,
)
from slackwatt._instance import Instance
from slackwatt._native import __version__
from slackwatt._records import Figures, Point, Progress, Record, Segment, Task
from slackwatt._results import Comparison, Frontier, Schedule, Verdict

__all__ = [
    "BudgetError",
    "Comparison",
    "CycleError",
    "Figures",
    "FileError",
    "Frontier",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InvalidScheduleError",
    "MissingFileError",
    "Point",
    "Progress",
    "Record",
    "Schedule",
    "Segment",
    "SlackwattError",
    "SlackwattWarning",
    "SolverError",
    "Task",
    "Verdict",
    "__version__",
    "compare",
    "convert",
    "frontier",
    "pipeline",
    "solve",
    "verify",
]
