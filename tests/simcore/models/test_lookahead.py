import numba
import numpy as np
import pytest
from shapely import box

from simcore import Simulation, edit_scene, load_scene
from simcore.models.lookahead.blending import Blend, continuum_weight
from simcore.models.lookahead.continuum import best_heading
from simcore.validation.lookahead import peer
from tests.support import by_id, frame_at, scene, shapes

OPEN = box(-40, -25, 40, 25)


def lookahead(*groups, model=(), **keys):
    return scene(
        **{"walkable": OPEN, "model": {"kind": "lookahead", "waver": 0, **dict(model)}, "groups": groups} | keys
    )


def walker(start, goal):
    return {"positions": [start], "goal": goal}


def gaps(frame):
    return np.linalg.norm(frame.positions[:, None] - frame.positions, axis=2)[np.triu_indices(len(frame), 1)]


@pytest.mark.parametrize("setting", peer.SETTINGS)
def test_without_lookahead_velocities_are_those_of_rvo2(setting):
    pytest.importorskip("pyrvo", reason="needs the bench extra")
    assert max(peer.differences(setting, seed).max() for seed in range(3)) < 1e-3


def test_two_who_walk_head_on_each_take_half_of_the_change_that_the_cut_off_calls_for():
    """From rest and 3 m apart they may close at (3 - 0.4) / 2 m/s."""
    pair = lookahead(walker([-1.5, 0], [30, 0]), walker([1.5, 0], [-30, 0]), model={"depth": 0, "sight": 5})
    frame = frame_at(pair, 0.05)
    assert by_id(frame, frame.velocities) == pytest.approx(np.array([[0.65, 0], [-0.65, 0]]), abs=1e-5)


def test_a_wall_is_approached_at_the_distance_over_its_horizon():
    model = {"depth": 0, "wall_horizon": 2}
    frame = frame_at(lookahead(walker([39, 0], [50, 0]) | {"navigation": "straight"}, model=model), 0.05)
    assert frame.velocities[0] == pytest.approx([0.4, 0], abs=1e-5)


def test_those_who_cross_a_circle_never_touch():
    ring = 6 * np.exp(2j * np.pi * np.arange(14) / 14)
    people = [walker([z.real, z.imag], [-z.real, -z.imag]) for z in ring]
    simulation = Simulation(lookahead(*people, model={"method": "discrete", "waver": 0.02}, duration=25))
    assert min(gaps(frame).min() for frame in simulation.frames(20)) > 0.385
    assert by_id(simulation.frame()) == pytest.approx(-np.column_stack([ring.real, ring.imag]), abs=0.2)


@numba.njit
def heading(gx, gy):
    return best_heading(1.0, 0.0, gx, gy, 0.0, 0.0)


@pytest.mark.parametrize("slope", [(0, 0), (0.2, 0.5), (-0.3, -0.2), (-0.6, 0.4), (0.5, -0.7)])
def test_the_continuum_heads_where_a_search_of_all_directions_finds_most_progress(slope):
    turns = np.linspace(-np.pi, np.pi, 3601)
    best = turns[(np.cos(turns) * (1 + slope[0] * np.cos(turns) + slope[1] * np.sin(turns))).argmax()]
    assert np.arctan2(*heading(*map(float, slope))[::-1]) == pytest.approx(best, abs=0.02)


@numba.njit
def weight(density, speed, spread):
    return continuum_weight(Blend(2.0, 4.0, 1.0, 2.0), density, speed, spread)


def test_the_hybrid_blends_by_density_and_by_the_spread_of_velocities():
    cases = {(1.0, 1.0, 0.0): 0, (3.0, 1.0, 0.5): 0.5, (5.0, 1.0, 1.0): 1, (5.0, 0.4, 0.7): 0.25, (3.0, 1.0, 2.5): 0}
    assert [weight(*case) for case in cases] == pytest.approx(list(cases.values()))


def test_the_continuum_walks_at_the_speed_of_its_density():
    block = {"area": box(-30, -10, -10, 10), "count": 1200, "layout": "grid"}
    frame = frame_at(
        lookahead(block, model={"method": "continuum", "depth": 0}, exits=shapes(box(39, -25, 40, 25))), 1.5
    )
    inner = (np.abs(frame.positions - [-19, 0]) < 5).all(axis=1)
    assert frame.speeds[inner].mean() == pytest.approx(1.3 * (1 - (inner.sum() / 100 - 0.25) / 5.5), rel=0.04)


@pytest.mark.parametrize("method", ["discrete", "continuum"])
def test_a_standing_crowd_is_foreseen_and_given_a_berth_from_far_off(method):
    crowd = {"area": box(0, -2.5, 6, 3.5), "count": 110, "speed": 0}
    simulation = Simulation(lookahead(walker([-22, 0], [35, 0]), crowd, model={"method": method, "keep_right": 0}))
    blind = frame_at(edit_scene(simulation.scene, {"model.depth": 0}), 12)
    simulation.run(until=2.5)
    simulation.watched = 0
    seen = simulation.frame().foresight
    simulation.run(until=12)
    assert by_id(blind)[0, 1] == pytest.approx(0, abs=0.01) and by_id(simulation.frame())[0, 1] < -1.5
    assert seen.times.tolist() == [0.5, 1, 2, 4, 8, 16]
    if method == "discrete":
        assert len(seen.clusters) == 1 and seen.clusters[0, 4] == pytest.approx(3 * 2**0.5, rel=0.15)
    else:
        assert seen.patches[:, 2].argmax() == 5


def test_the_view_ends_at_the_first_wall():
    alone = walker([-22, 0], [35, 0]) | {"navigation": "straight"}
    frame = frame_at(lookahead(alone, obstacles=shapes("LINESTRING (-10 -5, -10 5)")), 4)  # 6.8 m, or 5.2 s, to go
    assert (frame.channels["depth"], frame_at(lookahead(alone), 4).channels["depth"]) == (4, 6)


def test_the_view_is_shorter_the_more_erratic_the_path():
    shaking = {"table": [[n / 10, 0, 30 * (-1) ** n] for n in range(60)], "ids": [0]}
    shaken = lookahead(walker([-22, 0], [35, 0]), forces=[shaking])
    changes = [{"model.curtail": False}, *({"model.max_inconsistency": limit} for limit in (100, 6, 0.5))]
    uncurtailed, *depths = (frame_at(edit_scene(shaken, each), 4).channels["depth"][0] for each in changes)
    assert uncurtailed == depths[0] == 6 > depths[1] > depths[2] == 0


def test_lookahead_keeps_two_groups_from_colliding():
    def slowest(depth):
        frame = frame_at(edit_scene(load_scene("two-groups"), {"model.depth": depth}), 19)
        return np.percentile(frame.velocities[:, 0] * (1 - 2 * frame.groups), 5)

    assert slowest(0) < 0.5 and slowest(6) > 1


def test_method_and_depth_change_during_a_run_and_watching_changes_nothing():
    def run(watched):
        simulation, shares = Simulation(edit_scene(load_scene("two-groups"), {"model.blend_from": 1})), []
        simulation.watched = watched
        for method, depth in (("hybrid", 8), ("continuum", 2), ("discrete", 0)):
            simulation.change({"model.method": method, "model.depth": depth})
            assert simulation.frame().channels["depth"].max() == depth
            for _ in range(20):
                simulation.step()
                channels = simulation.frame().channels
            shares.append(channels["continuum"].mean())
            assert channels["depth"].max() <= depth
        assert shares[2] == 0 < shares[0] < shares[1] == 1
        return by_id(simulation.frame())

    assert (run(7) == run(None)).all()
