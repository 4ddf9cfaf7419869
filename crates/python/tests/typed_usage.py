"""mypy checks this file, and nothing runs it. An ignored error that is not there is an error."""

from pathlib import Path

import numpy
from typing_extensions import assert_type

import slackwatt

instance = slackwatt.Instance(Path("graph.dot"), processors=numpy.int64(2), modes=numpy.linspace(0.5, 1, 3))
best = slackwatt.solve(instance, slack=1.2, progress=lambda progress: print(progress.gap))
assert_type(best.energy, float)
assert_type(best["a"].segments[0].duration, float)
assert_type(slackwatt.verify(instance, best.to_dict()).energy, float)
assert_type(slackwatt.frontier(instance, points=3).points[0].deadline, float)
assert_type(slackwatt.compare(Path().glob("*.dot"), instance, slack=[1.1, 1.3]).results[0].file, str)
assert_type(slackwatt.map("graph.dot", cores={"big": 2}).gain.energy, float)

slackwatt.solve(instance, slak=1.2)  # type: ignore[call-arg]
slackwatt.solve(instance, slack="much")  # type: ignore[arg-type]
print(best.enrgy)  # type: ignore[attr-defined]
