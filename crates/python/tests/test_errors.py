"""Exceptions, their witnesses, and warnings."""

import io
import pickle
from pathlib import Path

import networkx
import pytest

import slackwatt
from slackwatt._flags import with_keywords


@pytest.fixture
def graph():
    graph = networkx.DiGraph([(1, (2, 3))])
    networkx.set_node_attributes(graph, 2, "work")
    return graph


def raised(kind, function, *sources, **options):
    """The exception of a call, as it arrives from another process."""
    with pytest.raises(kind) as caught:
        function(*sources, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), str(error)) == (caught.type, str(caught.value))
    return error


def test_a_missed_deadline_has_the_shortest_and_its_path(graph):
    error = raised(slackwatt.InfeasibleError, slackwatt.solve, graph, processors=2, deadline=3)
    assert (error.deadline, error.shortest, error.critical_path, error.task) == (3, 4, [1, (2, 3)], None)
    assert error.proven and not isinstance(error, ValueError)
    graph.nodes[1]["deadline"] = 1
    assert raised(slackwatt.InfeasibleError, slackwatt.solve, graph, processors=2, deadline=9).task == 1


def test_too_few_processors_for_any_mapping_are_infeasible(graph):
    graph.clear_edges()
    error = raised(slackwatt.InfeasibleError, slackwatt.map, graph, processors=1, deadline=3)
    assert (error.proven, error.shortest) == (True, None)


def test_a_study_without_any_result_is_an_error(graph):
    assert "no source" in str(raised(ValueError, slackwatt.compare, Path().glob("*.absent")))
    with pytest.warns(slackwatt.SlackwattWarning, match="cannot be met"):
        error = raised(slackwatt.InfeasibleError, slackwatt.compare, "graph.dot", graph, processors=1, slack=0.5)
    assert error.critical_path == [1, (2, 3)]


def test_a_small_budget_has_the_least_energy(job):
    error = raised(slackwatt.BudgetError, slackwatt.solve, job, budget=3)
    assert (error.budget, error.least_energy, error.deadline) == (3, 4, 4)


def test_a_cycle_has_its_nodes(graph):
    graph.add_edge((2, 3), 1)
    assert set(raised(slackwatt.CycleError, slackwatt.solve, graph, processors=1, slack=2).cycle) == {1, (2, 3)}


def test_an_invalid_schedule_has_its_task(graph):
    late = slackwatt.solve(graph, processors=1, deadline=8)
    error = raised(slackwatt.InvalidScheduleError, slackwatt.verify, graph, late, processors=1, deadline=6)
    assert error.task == (2, 3)
    assert "after its deadline" in error.reason and "deadline=8" in str(error)


def test_a_fault_in_memory_is_named_by_its_place(graph, job):
    graph.edges[1, (2, 3)]["weight"] = "far"
    assert "<graph>: edge (1, (2, 3)): weight" in str(raised(ValueError, slackwatt.convert, graph, processors=1))
    graph.nodes[2, 3]["work"], graph.name = float("inf"), "fft"
    assert "<fft>: node (2, 3): work" in str(raised(ValueError, slackwatt.convert, graph, processors=1))
    job["tasks"][1]["work"] = float("nan")
    assert str(raised(ValueError, slackwatt.solve, job)).startswith("<dict>: tasks[1].work: NaN")


@pytest.mark.parametrize(
    ("source", "options", "kind", "text"),
    [
        ("camera.json", {"slak": 1}, TypeError, "did you mean 'slack'"),
        ("camera.json", {"points": None}, TypeError, "unexpected keyword argument 'points'"),
        ("camera.json", {"shared_clock": "no"}, TypeError, "shared_clock must be True or False"),
        ("camera.json", {"report": True}, TypeError, "report must be a path"),
        ("camera.json", {"progress": True}, TypeError, "progress must be a function"),
        ("camera.json", {"speed_table": 3}, TypeError, "speed_table must be a path"),
        (None, {}, TypeError, "a source must be a path"),
        ({"tasks": print}, {}, TypeError, "is no number, string, list or dict"),
        ("camera.json", {"deadline": float("nan")}, ValueError, "`deadline`: it must be a finite number"),
        ("camera.json", {"deadline": 40, "slack": 2}, ValueError, "`deadline` cannot be used with `slack`"),
        ("camera.json", {"threads": 1.5}, ValueError, "`threads`"),
        ("camera.json", {"modes": []}, ValueError, "`modes`"),
        ("camera.json", {"model": "fast"}, ValueError, "continuous, vdd, discrete, incremental"),
        ("camera.json", {"output": "camera.json"}, ValueError, "camera.json"),
        ("graph.dot", {"slack": 2}, ValueError, "processors=N"),
        ("tasks.csv", {}, ValueError, "deadline=D"),
        ("absent.json", {}, FileNotFoundError, "absent.json"),
        ("absent.json", {}, ValueError, "absent.json"),
        (Path(), {}, OSError, "cannot read"),
        (networkx.path_graph(2), {}, ValueError, "undirected"),
        (networkx.DiGraph(), {}, ValueError, "no nodes"),
        (io.BytesIO(b"\x1f\x8b cut off"), {}, ValueError, "<file>"),
    ],
)
def test_bad_input_is_explained(source, options, kind, text):
    assert text in str(raised(kind, slackwatt.solve, source, **options))


def test_a_missing_keyword_is_a_type_error():
    assert "microbatches" in str(raised(TypeError, slackwatt.pipeline, "profile.csv", idle=70))


def test_a_warning_points_at_the_caller(graph):
    graph.nodes[1]["work"] = -1
    with pytest.warns(slackwatt.SlackwattWarning, match="negative") as caught:
        slackwatt.Instance(graph, processors=1)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_frontier_warns_of_the_points_that_it_leaves_out(job):
    with pytest.warns(slackwatt.SlackwattWarning, match="left out 1 point"):
        frontier = slackwatt.frontier(job, deadlines=[1, 3])
    assert ([point.deadline for point in frontier.points], frontier.skipped[0].deadline) == ([3], 1)


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("give --time-limit S, or --gap 0.5.", "give time_limit=S, or gap=0.5."),
        ("give --model discrete, as --model says", 'give model="discrete", as `model` says'),
        ("--modes 0.5,1 or --column ROLE=HEADING", "`modes` 0.5,1 or `column` ROLE=HEADING"),
        ('task "--slack" of a--gap and --other', 'task "--slack" of a--gap and --other'),
    ],
)
def test_messages_speak_of_keywords(flags, keywords):
    assert with_keywords(flags) == keywords
