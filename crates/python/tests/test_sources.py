"""Graphs, tables, dicts, files and instances as input."""

import enum
import gzip
import io
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import networkx
import numpy
import pandas
import pytest

import slackwatt


def chain(nodes, **attributes):
    graph = networkx.DiGraph()
    graph.add_nodes_from(nodes, **{"work": 2} | attributes)
    networkx.add_path(graph, nodes)
    return graph


def test_results_lead_back_to_nodes_of_any_name():
    nodes = [1, "1", "1 (2)", (0, 1), "(0, 1)", frozenset([2]), "", "a\nb", 'a"b', 1.5, object(), b"x", "\ud800", len]
    best = slackwatt.solve(chain(nodes), processors=1, slack=2)
    assert [task.node for task in best] == list(best.to_pandas().index) == nodes
    assert [best[node].start for node in nodes] == pytest.approx(range(0, 4 * len(nodes), 4))
    assert slackwatt.convert(chain(nodes), processors=1).processors == {"P1": nodes}
    assert (len(best), (0, 1) in best, 2 in best) == (len(nodes), True, False)


def test_a_periodic_job_leads_back_to_its_node():
    graph = networkx.DiGraph()
    graph.add_nodes_from([(("fast", 0), {"work": 1, "period": 5}), (7, {"work": 1, "period": 10})])
    best = slackwatt.solve(graph, periodic=True, processor_per_task=True)
    assert sorted(str(task.node) for task in best) == ["('fast', 0)", "('fast', 0)", "7"]
    assert best["fast", 0].start == 0


@pytest.mark.parametrize(
    "two",
    [numpy.int64(2), numpy.uint8(2), numpy.float32(2), numpy.longdouble(2), numpy.array(2), Fraction(2), Decimal(2)],
)
def test_any_kind_of_number_will_do(two, job):
    assert slackwatt.solve(chain("ab", work=two), processors=two, slack=two).energy == pytest.approx(1)
    job["tasks"][0]["work"], job["speeds"]["modes"] = two, (1, two)
    assert slackwatt.solve(job).energy == 10


def test_attributes_mean_what_they_do_in_dot():
    graph = networkx.DiGraph()
    graph.add_node("a", work=1, processor=0, order=0, release=1)
    graph.add_node("b", work=1, processor=1, order=0, release=float("nan"), deadline=pandas.NA)
    graph.add_edge("a", "b", weight=numpy.float64(3))
    assert slackwatt.Instance(graph).full_speed_makespan == 6


def test_processors_with_long_names_stay_apart():
    class Core(enum.Enum):
        A_LONG_NAME_WITH_1_IN_THE_MIDDLE_OF_IT = ()
        A_LONG_NAME_WITH_2_IN_THE_MIDDLE_OF_IT = None

    places = [*Core, (*range(9), 0), (*range(9), 1), (*range(9), numpy.int64(1))]
    graph = networkx.DiGraph()
    graph.add_nodes_from((node, {"work": 1, "processor": place, "order": node}) for node, place in enumerate(places))
    assert list(slackwatt.Instance(graph).processors.values()) == [[0], [1], [2], [3, 4]]


def test_other_attributes_may_hold_anything():
    graph = chain("ab", weights=numpy.zeros((9, 9)), run=print, id=5, frame=pandas.DataFrame(), tags={1}, z=1j)
    graph.nodes["a"][0, 1] = graph.graph["itself"] = graph
    assert slackwatt.solve(networkx.MultiDiGraph(graph), processors=1, slack=2).energy == pytest.approx(1)


def test_a_dataframe_stands_for_its_file():
    expected = slackwatt.solve("tasks.csv", slack=1.3, speed_table="cpu.csv").energy
    tasks, cpu = pandas.read_csv("tasks.csv"), pandas.read_csv("cpu.csv")
    with_lists = tasks.assign(predecessors=[cell.split("; ") if cell else [] for cell in tasks.predecessors.fillna("")])
    for table in [tasks, tasks.set_index("id"), tasks.set_index("id").rename_axis(None), with_lists]:
        assert slackwatt.solve(table, slack=1.3, speed_table=cpu).energy == expected
    steps = [slackwatt.pipeline(p, microbatches=2, idle=70) for p in ("profile.csv", pandas.read_csv("profile.csv"))]
    assert steps[0].to_dict() == steps[1].to_dict()


def test_results_lead_back_to_the_ids_of_a_dataframe():
    tasks = pandas.DataFrame({"id": [7, 8], "work": [1, 3], "predecessors": [[], numpy.array([7])]})
    for table in [tasks, tasks.set_index("id"), tasks.set_index("id", drop=False)]:
        best = slackwatt.solve(table, processors=1, slack=1)
        assert (best[8].start, list(best.to_pandas().index)) == (1, [7, 8])


def test_an_encoding_is_for_bytes_and_leaves_text_alone():
    text = "id,work\né,1"
    for source in [io.BytesIO(text.encode("cp1252")), io.StringIO(text), pandas.read_csv(io.StringIO(text))]:
        assert "é" in slackwatt.solve(source, processors=1, slack=1, encoding="windows-1252")


def test_an_open_file_stands_for_its_path():
    text = Path("camera.json").read_text()
    for file in [io.StringIO(text), io.BytesIO(gzip.compress(text.encode()))]:
        assert slackwatt.solve(file).energy == pytest.approx(16.14)


def test_an_instance_is_solved_again_without_its_file():
    expected = [slackwatt.solve("camera.json", **options).energy for options in ({"slack": 2}, {"model": "vdd"}, {})]
    instance = slackwatt.Instance("camera.json")
    Path("camera.json").unlink()
    assert [slackwatt.solve(instance, **options).energy for options in ({"slack": 2}, {"model": "vdd"}, {})] == expected
    assert (instance.model, instance.task_count, instance.deadline) == ("discrete", 9, 33)
    with pytest.raises(AttributeError):
        instance.deadline = 40


def test_an_instance_keeps_its_nodes_through_every_command():
    instance = slackwatt.Instance(chain([(0, 0), (0, 1)]), processors=1, slack=2)
    best = slackwatt.solve(slackwatt.convert(instance, modes=[0.5, 1]))
    assert best[0, 1].speed == 0.5
    assert slackwatt.compare(instance, schedules=True).results[0].tasks[1].node == (0, 1)
    assert slackwatt.frontier(instance, points=2, schedules=True).points[0].tasks[1].node == (0, 1)
