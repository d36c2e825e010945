"""Searches and criteria, on outcomes whose distribution is known."""

import math
from statistics import NormalDist

import numpy as np
import pytest
from shapely import box

from simcore import InputError
from simcore.study.criteria import judge_run, judge_runs
from simcore.study.design import Study, build_variant, design_search
from simcore.study.findings import describe_findings
from simcore.study.outcomes import RunOutcome
from simcore.study.search import LEAST, MOST, LimitSearch, choose_step, follow_search
from simcore.study.statistics import StudyResults
from simcore.study.tables import draw_chart
from tests.support import hall_with_a_lobby, scene

WIDTH = LimitSearch("doors.hall door.width", 0.6, 3.0, 0.05, LEAST, {"time": 80})
Z95 = NormalDist().inv_cdf(0.95)


def timed(mean_at, spread):
    def outcome_at(value, number):
        time = mean_at(value) * (1 + spread * np.random.default_rng(number).normal())
        return RunOutcome("done", {"evacuation_time_s": time, "peak_density": 1})

    return outcome_at


@pytest.mark.parametrize(("spread", "runs"), [(0.02, range(20, 21)), (0.15, range(40, 201))])
def test_it_finds_the_width_whose_95th_percentile_meets_the_limit_with_more_seeds_for_more_scatter(spread, runs):
    state = follow_search(WIDTH, 200, timed(lambda width: 100 / width, spread))
    assert state.is_finished and state.answer == pytest.approx(100 * (1 + Z95 * spread) / 80 + 0.025, abs=0.07)
    assert state.neighbour == pytest.approx(state.answer - 0.05)
    assert state.seeds[state.answer] in runs and min(state.seeds.values()) == 6 and len(state.seeds) <= 8


def test_it_finds_the_most_people():
    search = LimitSearch("people", 10, 500, 10, MOST, {"time": 80})
    state = follow_search(search, 200, timed(lambda people: people / 3.1, 0))
    assert (state.answer, state.neighbour) == (240, 250)


@pytest.mark.parametrize(("time", "ends"), [(1, (0.6, None)), (1000, (None, 3.0))])
def test_it_says_when_the_whole_range_passes_or_fails(time, ends):
    assert follow_search(WIDTH, 200, timed(lambda width: time, 0.01))[2:] == ends


def test_with_no_outcomes_it_asks_for_a_few_runs_in_the_middle():
    assert follow_search(WIDTH, 200, lambda value, number: None)[:2] == ({1.8: 6}, False)


def test_runs_that_leave_people_inside_break_every_limit():
    outcomes = [RunOutcome("done", {"peak_density": 1})] * 9 + [RunOutcome("unfinished", {"peak_density": 1})]
    assert [each.is_met for each in judge_runs({"density": 4}, outcomes[:9])] == [True]
    assert [each.is_met for each in judge_runs({"density": 4}, outcomes)] == [False]


def test_a_margin_is_judged_by_its_low_end():
    outcomes = [RunOutcome("done", {"safety_margin_s": margin, "people_exposed": 0}) for margin in range(101)]
    (judgement,) = judge_runs({"margin": 10}, outcomes)
    assert (judgement.value, judgement.is_met) == (5, False)


@pytest.mark.parametrize(
    ("limits", "figures", "verdict"),
    [
        ({"time": 60}, {"evacuation_time_s": 60}, "Pass"),
        ({"time": 60}, {"peak_density": 2}, "Fail"),
        ({"time": 60}, {"peak_density": 2, "all_safe_s": 50}, "Pass"),
        ({"margin": 0}, {"people_exposed": 2, "safety_margin_s": 0}, "Fail"),
        ({"margin": 60}, {"people_exposed": 0}, "Pass"),
        ({"margin": 60}, {"peak_density": 2}, "Not measured"),
    ],
)
def test_one_run_is_judged(limits, figures, verdict):
    assert [each.verdict for each in judge_run(limits, figures)] == [verdict]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"limits": {}}, "needs a limit"),
        ({"limits": {"margin": 30}}, "no fire or smoke"),
        ({"limits": {"time": -1}}, "criteria.time"),
        ({"low": 4}, "a lower value, then a higher"),
        ({"high": math.nan}, "a lower value, then a higher"),
        ({"path": "doors.hal door.width"}, 'did you mean "hall door"'),
    ],
)
def test_a_search_that_cannot_be_made_is_refused_before_any_run(changes, words):
    with pytest.raises(InputError, match=words):
        design_search(hall_with_a_lobby(), 200, WIDTH._replace(**changes))


def test_the_number_of_people_is_shared_out_among_the_groups():
    groups = [
        {"area": box(0, 0, 9, 9), "count": 30},
        {"area": box(10, 0, 19, 9), "count": 10},
        {"positions": [[1, 9.5]]},
    ]
    assert [group.size for group in build_variant(scene(groups=groups), {"people": 101}).groups] == [75, 25, 1]


@pytest.mark.parametrize(
    "how", [{"rate": 0.5}, {"rate": [[0, 1], [100, 0]]}, {"timetable": [[5, 50]]}, {"count": 1, "every": 2}]
)
def test_arrivals_are_scaled_however_they_are_given(how):
    drawn = scene(sources=[{"area": box(0, 0, 9, 9), **how}])
    assert build_variant(drawn, {"arrivals": 150}).sources[0].due_by(99.9) == pytest.approx(75, abs=1)


def test_fewer_gates_with_a_line_each_means_that_the_last_are_closed():
    lines = "MULTILINESTRING ((6 7, 6 2), (8 7, 8 2), (10 7, 10 2))"
    drawn = scene(services=[{"name": "gates", "shape": box(5, 8, 11, 9), "queue": lines, "servers": 3}])
    assert build_variant(drawn, {"services.gates.servers": 1}).services[0].list_open(0).tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("path", "low", "high", "step"),
    [
        ("arrivals", 25, 200, 5),
        ("people", 75, 600, 20),
        ("people", 1, 12, 1),
        ("services.gates.servers", 1, 60, 1),
        ("model.urgency", 0, 1, 0.05),
    ],
)
def test_a_search_takes_round_steps_and_tries_every_number_of_servers(path, low, high, step):
    assert choose_step(hall_with_a_lobby(), path, low, high) == pytest.approx(step)


@pytest.mark.parametrize(
    ("figure", "name", "value", "words"),
    [
        ("evacuation_time_s", "95th", "29.0", "no more than 29.0 s"),
        ("safety_margin_s", "5th", "11.0", "at least 11.0 s"),
    ],
)
def test_tables_charts_and_findings_give_the_percentile_on_the_bad_side(figure, name, value, words):
    study = Study(hall_with_a_lobby(), 21, {})
    outcomes = {case.key: RunOutcome("done", {figure: 10 + number}) for number, case in enumerate(study.cases)}
    results = StudyResults(study, outcomes)
    head, (row,) = results.table(figure)
    assert (head[4], row[4]) == (f"{name} percentile", value)
    assert f">{name} percentile<" in draw_chart(results, figure)
    assert words in " ".join(describe_findings(results, figure))
