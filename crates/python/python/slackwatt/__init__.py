"""Picks the speed of each task in a mapped task graph for the least energy, with a proven bound.

`solve`, `compare`, `frontier`, `map`, `verify`, `convert` and `pipeline` are the commands of the `slackwatt` program.
Their keyword arguments are its flags, with `_` for `-` and lists for commas.

>>> import slackwatt
>>> job = {"tasks": [{"id": "encode", "work": 4}], "speeds": {"model": "discrete", "modes": [1, 2]}}
>>> slackwatt.solve(job, deadline=4).energy
4.0
"""

from slackwatt._commands import compare, convert, frontier, pipeline, solve, verify
from slackwatt._commands import map as map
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
from slackwatt._instance import Instance, MappedInstance
from slackwatt._native import __version__
from slackwatt._records import Compared, Figures, Gain, Point, Progress, Record, Segment, Task
from slackwatt._results import Comparison, Frontier, Schedule, Verdict

# Without `map`, so that importing * leaves the built-in alone.
__all__ = [
    "BudgetError",
    "Compared",
    "Comparison",
    "CycleError",
    "Figures",
    "FileError",
    "Frontier",
    "Gain",
    "InfeasibleError",
    "InputError",
    "Instance",
    "InvalidScheduleError",
    "MappedInstance",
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
