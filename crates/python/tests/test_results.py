"""What results hold, how they show, and pickling."""

import copy
import pickle
from html.parser import HTMLParser

import networkx
import pytest

import slackwatt


def test_a_schedule_has_its_figures_and_tasks(job):
    best = slackwatt.solve(job)
    assert (best.energy, best.status, best.full_speed_energy, best.saving) == (10, "optimal", 16, 0.375)
    assert (best.lower_bound, best.gap) == pytest.approx((10, 0), abs=1e-5)
    assert (best.proven, best.switches) == (None, None)
    table = best.to_pandas()
    assert (list(table.index), sorted(table.speed), table.energy.sum(), table.finish.max()) == (
        ["a", "b"],
        [1, 2],
        10,
        3,
    )
    assert "energy" in dir(best)
    with pytest.raises(AttributeError, match="enrgy"):
        _ = best.enrgy


def test_a_task_that_hops_has_its_mean_speed(job):
    best = slackwatt.solve(job | {"tasks": job["tasks"][:1], "edges": []}, model="vdd", deadline=1.6)
    assert sorted(segment.speed for segment in best["a"].segments) == [1, 2]
    assert best["a"].speed == pytest.approx(1.25)


def test_a_task_with_a_profile_has_a_label_and_no_speed():
    table = slackwatt.solve(slackwatt.pipeline("profile.csv", microbatches=1, idle=70), slack=1).to_pandas()
    assert (set(table.label), table.speed.dtype, table.speed.count()) == ({"1410"}, float, 0)


def test_a_budget_gives_the_shortest_deadline(job):
    best = slackwatt.solve(job, budget=11)
    assert (best.deadline, best.proven) == (pytest.approx(3), True)


def test_a_comparison_has_a_row_for_each_model(job):
    table = slackwatt.compare(job).to_pandas()
    expected = {"continuous": 64 / 9, "vdd": 10, "discrete": 10, "incremental": 10}
    assert dict(zip(table.model, table.energy, strict=True)) == pytest.approx(expected)
    assert [skipped.model for skipped in slackwatt.compare("tasks.csv", slack=2).skipped] == list(expected)[1:]


def test_a_study_keeps_its_sources_apart_and_goes_on_after_a_failure():
    graphs = [networkx.DiGraph([(1, 2)], name="<i>"), networkx.DiGraph([("1", "2")]), networkx.DiGraph([(1.0, 2.0)])]
    with pytest.warns(slackwatt.SlackwattWarning, match="absent.dot"):
        study = slackwatt.compare(
            iter(graphs), "absent.dot", default_work=1, processors=1, slack=[1, 2], schedules=True
        )
    table = study.to_pandas()
    assert list(table.file) == ["<<i>>", "<<i>>", "<graph>", "<graph>", "<graph 2>", "<graph 2>"]
    assert (list(table.slack), list(table.saving)) == ([1, 2] * 3, pytest.approx([0, 0.75] * 3))
    assert [repr(result.tasks[0].node) for result in study.results[::2]] == ["1", "'1'", "1.0"]
    assert [failed.file for failed in study.failed] == ["absent.dot"]
    assert repr(study) == "Comparison(6 results, 18 skipped, 1 failed)"
    assert "&lt;i&gt;" in study._repr_html_()
    with pytest.raises(ValueError, match="one input"):
        study.to_html()


def test_a_search_for_a_mapping_returns_its_instance_and_gain():
    graph = networkx.DiGraph()
    graph.add_nodes_from((node, {"work": 1, "processor": node // 3, "order": node}) for node in range(4))
    found = slackwatt.map(graph, deadline=4)
    for mapped in (found, pickle.loads(pickle.dumps(found))):
        assert [len(set(nodes) & set(graph)) for nodes in mapped.processors.values()] == [2, 2]
        assert (mapped.gain.start_energy, mapped.gain.energy) == pytest.approx((28 / 16, 1))
        assert slackwatt.solve(mapped).energy == pytest.approx(1)
        assert mapped.to_html() == found.to_html()


def test_a_frontier_has_a_row_for_each_point(job):
    frontier = slackwatt.frontier(job, points=3)
    assert frontier.to_pandas()[["deadline", "energy"]].values.tolist() == [[2, 16], [3, 10], [4, 4]]
    assert frontier.least_energy.deadline == frontier.least_energy_delay.deadline == 4


def test_a_schedule_is_verified_in_any_form(job):
    best = slackwatt.solve(job, output="best.json")
    point = slackwatt.frontier(job, deadlines=[3], schedules=True).points[0]
    for schedule in [best, best.to_dict(), "best.json", point.schedule]:
        assert slackwatt.verify(job, schedule).energy == 10


def test_a_repr_has_the_main_figures(job):
    best = slackwatt.solve(job)
    assert (
        repr(best) == "Schedule(model='discrete', status='optimal', energy=10, lower_bound=10, deadline=3, makespan=3)"
    )
    assert repr(slackwatt.Instance(job)) == "Instance(2 tasks on 2 processors, model='discrete', deadline=3)"
    assert repr(slackwatt.frontier(job, points=3)) == "Frontier(3 points, deadline 2 to 4, energy 16 to 4)"
    assert repr(slackwatt.compare(job)) == "Comparison(continuous: 7.11111, vdd: 10, discrete: 10, incremental: 10)"
    assert "energy=10" in repr(slackwatt.verify(job, best))


@pytest.mark.parametrize("function", [slackwatt.solve, slackwatt.compare, slackwatt.frontier, slackwatt.map])
def test_a_notebook_gets_the_report_in_a_frame(function):
    graph = networkx.DiGraph(name='"><b>&amp;')
    graph.add_node('"></iframe><b>&lt;', work=1)
    result, tags = function(graph, processors=1, slack=2), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)["srcdoc"]))
    parser.feed(result._repr_html_())
    assert tags == [("iframe", result.to_html())]


def test_results_survive_pickling_and_copying():
    graph = networkx.DiGraph([((0, 0), (0, 1))])
    instance = slackwatt.Instance(graph, default_work=2, processors=1, modes=[0.5, 1], slack=1.5)
    best = slackwatt.solve(instance)
    results = [best, slackwatt.compare(instance), slackwatt.frontier(instance), slackwatt.verify(instance, best)]
    for again in (lambda value: pickle.loads(pickle.dumps(value)), copy.deepcopy):
        for result in [instance, *results]:
            twin = again(again(result))
            assert (repr(twin), str(twin), twin.to_dict()) == (repr(result), str(result), result.to_dict())
            assert twin.notes == result.notes
        assert again(best)[0, 1] == again(best[0, 1]) == slackwatt.solve(again(instance))[0, 1]
        assert again(best)._repr_html_() == best._repr_html_()
        assert again(results[2].points) == results[2].points
