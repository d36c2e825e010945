"""Draws the thumbnails of the gallery and of New: `python resources/scripts/make_thumbnails.py [NAME...]`."""

import sys

from app.document.operations import blank_scene
from app.document.starters import STARTERS, load_starter
from app.panels.gallery import THUMBNAIL
from app.panels.new_scene import EMPTY
from app.render.offscreen import draw_still, png_bytes, start_qt_without_display
from app.render.theme import DARK
from simcore import builtin_scenes, edit_scene, load_scene
from simcore.replay.run_spec import RunSpec
from simcore.resources import resource

TELLING_MOMENT = {
    **{"concert": 5.2, "crossing": 20.0, "evacuation": 7.0, "festival": 29.0},
    **{"wider-door": 8.0, "barrier-crush": 8.0, "door-arch": 12.0, "packing": 0.0, "push-row": 1.5},
    **{"classroom-wing": 18.0, "concert-entrance": 12.0, "stadium-stand": 25.0, "station": 42.0, "theatre": 17.0},
    **{"hospital-ward": 38.0, "fair": 55.0, "platform": 156.0},
    **{"open-door": 125.0, "smoky-stair": 130.0, "atrium-vent": 110.0, "night-club": 85.0},
    **{"office": 42.0, "tower": 25.0, "metro": 50.0},
    **{f"rimea-{number:02}": 9.0 for number in range(1, 17)},
    **{f"rimea-{number:02}": 22.0 for number in (8, 9, 11, 12, 13, 15)},
    **{"two-groups": 15.0, "circle": 24.0, "four-way": 24.0, "four-groups": 16.0, "two-way-corridor": 55.0},
    **{"pilgrimage": 140.0, "parade-ramp": 40.0, "queue-release": 20.0, "wide-space": 18.0, "lanes": 13.0},
    **{"compression": 20.0, "drill": 10.0, "circling": 30.0, "colliding-crowds": 3.2, "learned-entrance": 10.0},
    **{"vortex-street": 28.0, "smoke-plume": 9.0, "dam-break": 0.9, "breaking-wave": 4.84, "tsunami-city": 9.0},
    **{"birds-in-smoke": 20.0, "cavity": 20.0, "smoke-sphere": 16.0, "smoke-rings": 1.0, "dam-break-3d": 0.7},
    **{"boat": 9.0, "wing": 5.0, "mixing": 6.0},
    **{"room": 3.0, "building": 9.0, "empty": 0.0, "wind": 20.0, "smoke": 7.0, "water": 0.9},
}
"""In seconds; the others are shown a third of the way through."""
MAGNIFIED = {"tower": 4}
"""Only the middle of these is shown, so many times as large, since people could not be seen otherwise."""


def main() -> None:
    _application = start_qt_without_display()
    starters = {name: load_starter(name) for name in STARTERS} | {EMPTY: blank_scene()}
    for name in sys.argv[1:] or [*builtin_scenes(), *starters]:
        scene = edit_scene(starters.get(name) or load_scene(name), {"view.grid": name == EMPTY, "view.labels": False})
        if name.startswith("mechanics"):  # by speed or spin, one slow person is too dark to see
            scene = edit_scene(scene, {"view.colour_by": "group"})
        if scene.levels:  # by speed, a queue is too dark to see
            scene = edit_scene(scene, {"view.colour_by": "level", "view.explode": 1.5})
        at = TELLING_MOMENT.get(name, scene.duration / 3)
        frames = [frame for _, frame in RunSpec(scene).frames(max(at - n / 5, 0) for n in range(15, -1, -1))]
        width, height, zoom = 2 * THUMBNAIL.width(), 2 * THUMBNAIL.height(), MAGNIFIED.get(name, 1)
        image = draw_still(scene, frames, (zoom * width, zoom * height), DARK, bare=True, in_3d=bool(scene.levels))
        image = image.copy((zoom - 1) * width // 2, (zoom - 1) * height // 2, width, height)
        resource("starters" if name in starters else "thumbnails", f"{name}.png").write_bytes(png_bytes(image))


if __name__ == "__main__":
    main()
