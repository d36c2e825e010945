"""The measures of the scoreboard, on tracks whose figures are known."""

import numpy as np
import pytest

from simcore.validation.rows import ValidationContext
from simcore.validation.walkers import scoreboard
from simcore.validation.walkers.tracks import Tracks, Y


@pytest.fixture
def filmed(tmp_path):
    """Sixty people walk down a corridor 3 m wide at 1.25 m/s, one every half second, by turns on its two sides."""
    rows = [
        (person, 8 * person + frame, 100 + 100 * (person % 2), 790 - frame * 125 / 16)
        for person in range(60)
        for frame in range(180)
    ]
    (folder := tmp_path / "experiments" / "fit").mkdir(parents=True)
    np.savetxt(path := folder / "uo-100-300-300.txt.gz", rows)
    return path


def test_the_figures_of_a_run_are_measured_from_its_file(filmed):
    expected = {"flow": 2, "travel time": 6.4, "spread across": 0.5, "acceleration": 0}
    assert scoreboard.real_figures(filmed) == pytest.approx(expected, rel=0.02, abs=1e-6)
    tracks = Tracks.read(filmed, 16)
    area = tracks.within((0, -2, 3, 2), tracks.crossings(Y, 0).steady_frames)
    assert (area.density, area.speed) == pytest.approx((2 / 1.25 / 3, 1.25), rel=0.02)


def test_a_run_is_rebuilt_with_the_same_entries(filmed, tmp_path):
    assert scoreboard.runs_in(ValidationContext(tmp_path), "fit") == [filmed]
    figures = scoreboard.measure({"path": filmed, "seed": 1})
    assert figures["left_inside"] == 0 and figures["flow"] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize(("flow", "stuck", "met"), [(2.1, 0, 2), (2.4, 0, 1), (2.1, 1, 0)])
def test_a_figure_outside_its_mark_is_missed_and_so_is_every_figure_of_a_stuck_run(filmed, flow, stuck, met):
    ours = {"flow": [flow], "travel time": [6.5], "spread across": [0.9], "acceleration": [1], "left_inside": [stuck]}
    *_, score, _ = scoreboard.build_rows("fit", {filmed: ours}, {})
    assert f"{met} of 4" in score.check and score.verdict == "MISS"
