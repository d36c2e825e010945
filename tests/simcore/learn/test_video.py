import cv2
import numpy as np
import pytest
from shapely import LineString, box

from simcore import InputError, edit_scene
from simcore.learn.jobs import observe
from simcore.scene.footage import Footage, projected
from simcore.scene.layout import build_floor
from tests.footage import PER_METRE, SIZE, band_at, band_video, video_scene, write_video


def velocities_in_band(scene):
    observation = observe(scene)
    x, y = (observation.raster.places + build_floor(scene).origin).T
    inner = (np.abs(y - 2) < 0.5) & (np.abs(x - 3) < 2)
    return np.concatenate([moment.field[inner & moment.seen] for moment in observation.moments])


def assert_moves_at_its_speed(scene):
    velocities, faded = velocities_in_band(scene), 0.4 * 5 / np.hypot(5, 2)
    assert np.abs(velocities - (faded, 0)).mean() < 0.015 and len(velocities) > 50


def test_the_flow_has_the_crowds_speed_and_people_stand_only_where_it_is(tmp_path):
    scene = video_scene(band_video(tmp_path, 8))
    assert_moves_at_its_speed(scene)
    moment = observe(scene).moments[3]
    assert len(moment.positions) == pytest.approx(5 * 2 * 5.7, rel=0.2)
    assert np.abs(moment.positions[:, 1]).max() < 1.1
    assert np.mean([each.velocities[:, 0].mean() for each in observe(scene).moments]) == pytest.approx(0.4, abs=0.02)


def test_frames_that_freeze_count_as_dropped(tmp_path):
    shown = [0, 1, 1, 3, 4, 4, 4, 7, 8, 8, 8, 8, 8, 13, 14]
    scene = video_scene(write_video(tmp_path / "a.avi", [band_at(number / 2.5) for number in shown]))
    assert observe(scene).times * 2.5 == pytest.approx([1, 3, 4, 7, 8, 14])
    assert_moves_at_its_speed(scene)


def test_unevenly_spaced_frames_keep_their_own_times(tmp_path):
    times, animation = np.array([0, 0.4, 1.2, 1.7, 2.7, 3.1]), cv2.Animation()
    animation.frames, animation.durations = list(map(band_at, times)), [*np.diff(1000 * times).round().astype(int), 400]
    assert cv2.imwriteanimation(str(tmp_path / "a.gif"), animation)
    scene = video_scene(tmp_path / "a.gif")
    assert observe(scene).times == pytest.approx(times[1:], abs=0.02)
    assert_moves_at_its_speed(scene)


def test_only_the_chosen_time_and_region_are_used(tmp_path):
    observation = observe(video_scene(band_video(tmp_path), start=4, end=8, region=box(80, 0, 160, 100)))
    assert observation.times[[0, -1]] == pytest.approx([4.4, 8])
    assert observation.region.area == pytest.approx(2 * 2.5)


def test_overlays_are_masked_by_shape_and_by_colour(tmp_path):
    pictures = [band_at(number / 2.5) for number in range(8)]
    for number, picture in enumerate(pictures):
        picture[4:30, 10:90] = band_at(3 * number)[50:76, 10:90]
        picture[132:152, 100:190] = (0, 0, 255) if number % 2 else 160
    path = write_video(tmp_path / "a.avi", pictures)

    def strays(**keys):
        return [
            int((side * observe(video_scene(path, **keys)).moments[2].positions[:, 1] > 1.2).sum()) for side in (1, -1)
        ]

    assert min(strays()) > 0
    assert strays(masks=[box(5, 0, 95, 34), LineString([(0, 0), (9, 9)])], mask_colour="FF0000") == [0, 0]


def test_a_slanted_view_is_measured_as_from_above(tmp_path):
    flat, slanted = (
        np.float32([(0, 160), (240, 160), (240, 0), (0, 0)]),
        np.float32([(0, 300), (480, 310), (380, 40), (90, 30)]),
    )
    view = cv2.getPerspectiveTransform(flat, slanted)
    path = write_video(tmp_path / "a.avi", [cv2.warpPerspective(band_at(n / 2.5), view, (480, 320)) for n in range(8)])
    points = np.column_stack([slanted, (flat - (0, SIZE[1])) * (1, -1) / PER_METRE]).tolist()
    assert_moves_at_its_speed(video_scene(path, points=points, region=LineString(slanted).convex_hull))


def test_two_points_give_a_scale_and_a_turn_and_no_mirror():
    footage = Footage(source="a", points=[(10, 10, 5, 5), (30, 10, 5, 7)])
    assert projected(np.array([10.0, 0]), footage.to_metres())[0] == pytest.approx([4, 5])


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"points": [(0, 0, 0, 0)]}, "at least two"),
        ({"points": [(0, 0, 0, 0), (0, 0, 1, 0)]}, "no two may coincide"),
        ({"points": [(0, 0, 0, 0), (9, 0, 1, 0), (20, 0, 1, 1), (0, 9, 0, 1)]}, "in a line"),
        ({"points": [(0, 0, 0, 0), (90, 0, 1, 1), (80, 90, 1, 0), (0, 70, 0, 1)]}, "another order"),
        ({"points": [(0, 160, 0, 0), (240, 160, 6, 0), (130, 80, 6, 9), (110, 80, 0, 9)]}, "reaches the horizon"),
        ({"points": [(0, 0, 0, 0), (1, 0, 9, 0)]}, "check its unit or scale"),
        ({"region": box(300, 0, 400, 50)}, "outside the picture"),
        ({"start": 60}, "ends at 2.8 s"),
        ({"start": 2, "end": 1}, "must be later"),
        ({"start": 1.1, "end": 1.3}, "too few frames"),
        ({"mask_colour": "red"}, "is not a colour"),
    ],
)
def test_a_set_up_that_cannot_work_says_why(tmp_path, keys, said):
    with pytest.raises(InputError, match=said):
        observe(video_scene(band_video(tmp_path, 8), **keys))


@pytest.mark.parametrize(("frames", "said"), [(0, "cannot be read"), (1, "single frame"), (40, "nothing moves")])
def test_an_unreadable_video_a_single_frame_and_no_motion_each_get_their_message(tmp_path, frames, said):
    path, picture = tmp_path / "a.avi", np.random.default_rng(1).integers(0, 255, (12, 16, 3), np.uint8)
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*"MJPG"), 10, (128, 96))
    for _ in range(frames):
        writer.write(picture.repeat(8, 0).repeat(8, 1))
    writer.release()
    if not frames:
        path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match=said):
        observe(video_scene(path))


def test_a_cameras_noise_is_no_motion(tmp_path):
    chance = np.random.default_rng(1)
    pictures = [
        (band_at(0) + chance.normal(number % 3 * 4, 3, (160, 240, 1))).clip(0, 255).astype(np.uint8)
        for number in range(8)
    ]
    with pytest.raises(InputError, match="nothing moves"):
        observe(video_scene(write_video(tmp_path / "a.avi", pictures)))


def test_a_playlist_is_not_followed(tmp_path):
    band_video(tmp_path, 8)
    (tmp_path / "a.mp4").write_text("ffconcat version 1.0\nfile band.avi\n")
    with pytest.raises(InputError, match="cannot be read as a video"):
        video_scene(tmp_path / "a.mp4")


def test_footage_beside_the_floor_is_said_to_be(tmp_path):
    with pytest.raises(InputError, match="none of it lies on the scene's floor"):
        observe(edit_scene(video_scene(band_video(tmp_path, 8)), {"walkable": box(20, 20, 30, 30)}))


def test_a_forecast_is_not_judged_where_newcomers_have_come_into_view(tmp_path):
    observation = observe(video_scene(band_video(tmp_path)))
    first, later = observation.moments[0], observation.moments[10]
    x, y = observation.raster.places.T
    in_the_band = later.seen & (np.abs(y - np.median(later.positions[:, 1])) < 0.5)
    judged, reach = observation.foreseeable(first, later), 0.4 * (later.time - first.time)
    left = observation.region.bounds[0]
    assert not judged[in_the_band & (x < left + reach)].any() and judged[in_the_band & (x > left + reach + 1.2)].all()
