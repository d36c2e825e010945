"""Draws the manual's maps of FDS beside the live solver: `python docs/scripts/make_fire_maps.py DATA`."""

import sys
from pathlib import Path

from PySide6.QtGui import QImage, QPainter

from app.render.offscreen import OffscreenRenderer, png_bytes, start_qt_without_display
from app.render.theme import LIGHT
from simcore import edit_scene
from simcore.frame import empty_frame
from simcore.validation.fire.fds_cases import find_aset_map
from simcore.validation.fire.live import TWINS, build_pair

SIZES = {"aset_room": (600, 300), "room_fire": (600, 380)}


def main() -> None:
    _application = start_qt_without_display()
    sheet, top = QImage(1200, sum(height for _, height in SIZES.values()), QImage.Format.Format_RGB32), 0
    with QPainter(sheet) as painter:
        for name in TWINS:
            scenes = build_pair(Path(sys.argv[1], "fire"), name)
            maps = [find_aset_map(scene) for scene in scenes]
            for column, (scene, own, title) in enumerate(zip(scenes, maps, ("FDS", "Live solver"), strict=True)):
                shown = edit_scene(scene, {"view.floor_map": "aset", "view.labels": False, "hazards": []})
                frame = empty_frame(scene.duration, floor_map=own, level_maps=dict(zip("ab", maps, strict=True)))
                image = OffscreenRenderer(SIZES[name], LIGHT, title=f"{name}: {title}").paint(shown, frame)
                painter.drawImage(column * image.width(), top, image)
            top += SIZES[name][1]
    (Path(__file__).resolve().parents[1] / "pictures" / "fire-maps.png").write_bytes(png_bytes(sheet))


if __name__ == "__main__":
    main()
