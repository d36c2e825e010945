import numpy as np
import pytest
from shapely import box

from simcore import Frame
from simcore.measure.density import density_map
from simcore.measure.flow import recent_flow, steady_flow
from simcore.measure.waves import wave_speed


def test_steady_flow_leaves_out_the_first_and_last_tenth():
    assert steady_flow(times=[-50, *np.arange(29) / 2, 99]) == pytest.approx(2)
    assert steady_flow(times=[3]) is None
    assert steady_flow(times=[3, 3]) is None


def test_recent_flow_is_the_rise_of_the_count_over_the_window():
    flow = recent_flow(times=np.arange(5.0), counts=np.array([0, 0, 4, 8, 8.0]), window=2)
    assert flow.tolist() == [0, 0, 2, 4, 2]


def lattice(pitch, width, height):
    return np.stack(np.meshgrid(np.arange(pitch / 2, width, pitch), np.arange(pitch / 2, height, pitch)), -1).reshape(
        -1, 2
    )


def test_an_even_crowd_has_its_density_right_up_to_the_walls():
    values, (left, bottom, right, _) = density_map(positions=lattice(0.25, 10, 6), floor=box(0, 0, 10, 6))
    cell = (right - left) / values.shape[1]
    column, row = round(-left / cell), round(-bottom / cell)
    assert values[row : row + 24, column : column + 40] == pytest.approx(16, rel=1e-3)


def test_the_map_of_nobody_is_empty():
    assert not density_map(positions=np.zeros((0, 2)), floor=box(0, 0, 5, 5)).values.any()


def test_a_pulse_of_known_speed_is_measured():
    positions = lattice(0.5, 4, 30)
    zeros = np.zeros(len(positions))

    def frame(time):
        pulse = np.exp(-((positions[:, 1] - 7 * time) ** 2) / 4) / (1 + time)
        return Frame(time, zeros, positions, np.column_stack([zeros, pulse]), zeros, zeros, zeros)

    frames = [frame(time) for time in np.arange(0, 5, 0.02)]
    assert wave_speed(frames=frames, start=(2, 5), end=(2, 25), width=4) == pytest.approx(7, rel=0.02)
