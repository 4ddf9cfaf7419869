"""The package has all that the command line has, and gives the same answers."""

import inspect
import json
import re
from pathlib import Path

import numpy
import pytest

import slackwatt
from slackwatt import _options


def listed_commands(command):
    section = command("--help").split("Commands:\n")[1].split("\n\n")[0]
    return set(re.findall(r"^  (\w+)", section, re.MULTILINE)) - {"help", "completions"}


def timeless(value):
    if isinstance(value, dict):
        return {key: timeless(item) for key, item in value.items() if key != "stats"}
    return [timeless(item) for item in value] if isinstance(value, list) else value


def test_every_command_has_a_function(command):
    assert {name for name, _ in inspect.getmembers(slackwatt, inspect.isfunction)} == listed_commands(command)


def test_every_flag_has_a_typed_and_documented_keyword(command):
    for name in listed_commands(command):
        flags = re.findall(r"^  (?:-\w, |    )--([a-z-]+)", command(f"{name} --help"), re.MULTILINE)
        keywords = {flag.replace("-", "_") for flag in flags} - {"help"}
        function = getattr(slackwatt, name)
        assert set(getattr(_options, f"{name.title()}Options").__annotations__) == keywords, name
        assert keywords <= set(inspect.signature(function).parameters)
        assert set(re.findall(r"^    (\w+)=", function.__doc__, re.MULTILINE)) >= keywords


CALLS = [
    ("solve camera.json", {}),
    ("solve camera.json --budget 20", {"budget": 20}),
    ("solve camera.json --model vdd --modes 0.5,1", {"model": "vdd", "modes": numpy.array([0.5, 1])}),
    ("solve camera.json --method approx --k 3 --threads 1", {"method": "approx", "k": 3.0, "threads": numpy.int8(1)}),
    ("solve camera.json --switch-time 0.1 --seed 4", {"switch_time": 0.1, "seed": 4, "slack": None}),
    ("solve camera.json --shared-clock", {"shared_clock": True, "own_clocks": False}),
    (
        "convert graph.dot --speed-table chip.csv --cores big=1,little=2",
        {"speed_table": Path("chip.csv"), "cores": {"big": 1, "little": 2}},
    ),
    (
        "convert tasks.csv --column ignore=predecessors --column work=work",
        {"column": {"ignore": "predecessors", "work": "work"}},
    ),
    ("compare camera.json --schedules", {"schedules": True}),
    ("compare camera.json --slack 1.1,1.3", {"slack": [1.1, 1.3]}),
    ("map graph.dot --processors 2 --slack 1.2", {"processors": 2, "slack": 1.2}),
    ("pipeline profile.csv --order order.csv --idle 70 --tail 0.1", {"order": "order.csv", "idle": 70, "tail": 0.1}),
    (
        "pipeline profile.csv --microbatches 4 --idle 70 --schedule interleaved --ranks 2",
        {"microbatches": 4, "idle": 70, "schedule": "interleaved", "ranks": 2},
    ),
    ("frontier camera.json --deadlines 30,35,40", {"deadlines": range(30, 41, 5)}),
    (
        "pipeline profile.csv --microbatches 4 --idle 70 --schedule gpipe",
        {"microbatches": 4, "idle": 70, "schedule": "gpipe"},
    ),
]


@pytest.mark.parametrize(("arguments", "options"), CALLS, ids=[arguments for arguments, _ in CALLS])
def test_a_call_gives_the_json_of_its_command(command, arguments, options):
    name, source, *_ = arguments.split()
    flag = "" if "--schedules" in arguments else " --json"
    answer = getattr(slackwatt, name)(source, **options)
    assert timeless(answer.to_dict()) == timeless(json.loads(command(arguments + flag)))


def test_a_schedule_has_the_forms_of_the_command(command):
    best = slackwatt.solve("camera.json")
    assert best.to_csv() == command("solve camera.json --csv")
    assert best.to_dot() == command("solve camera.json --dot")
    assert str(best).splitlines()[0] == command("solve camera.json --report chart.svg").splitlines()[0]
    assert best.to_svg() == Path("chart.svg").read_text()


def test_output_keywords_write_their_files_and_nothing_is_printed(capfd):
    best = slackwatt.solve("camera.json", output=Path("best.csv"), report="best.html", trace="trace.json")
    assert Path("best.csv").read_text() == best.to_csv()
    assert Path("best.html").read_text() == best.to_html()
    assert "capture" in Path("trace.json").read_text()
    assert slackwatt.solve("tasks.csv", slack=1.2, json=True).notes
    assert not slackwatt.solve("tasks.csv", slack=1.2, quiet=True).notes
    assert capfd.readouterr() == ("", "")


def test_a_schedule_gives_its_timeline_later_too(command):
    slackwatt.verify("camera.json", slackwatt.solve("camera.json", timeline="first.csv"), timeline="later.csv")
    command("solve camera.json --timeline expected.csv")
    assert Path("first.csv").read_text() == Path("later.csv").read_text() == Path("expected.csv").read_text()


def test_a_value_or_a_path_is_never_taken_for_a_flag():
    Path("camera.json").rename("--slack")
    assert slackwatt.solve("--slack", output="--json").deadline == 33
    assert Path("--json").exists()
