"""What people's colours stand for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor
from shapely import Geometry

from app.picture.theme import SERIES
from simcore.arrays import Floats, Ints
from simcore.frame import Frame
from simcore.measure.density import density_map
from simcore.models import MODELS
from simcore.models.declaration import DENSITY, Channel
from simcore.people.bodies import BUILDS
from simcore.scene.schema import Scene
from simcore.scene.view import OF_BODIES, OF_EVERY_MODEL

Colours: TypeAlias = NDArray[np.uint8]
"""A row of red, green, blue and opacity to each."""

SPEED = Channel("speed", "Speed", "m/s", (0, 1.8))
_MEASURES = {"height": Channel("height", "Height", "m", (1.3, 2)), "mass": Channel("mass", "Mass", "kg", (30, 120))}
DOT = 0.4  # of their radius, at which people are drawn over the density map
_UNKNOWN = "#8a93a1"
_BRISK = 0.3  # m/s from which a direction has its full colour
_COMPASS = ("#e69f00", "#f3e9a8", "#3d9be0", "#2a2466", "#e69f00")  # differs in blue–yellow and in lightness


def _colours(names: Sequence[str]) -> Colours:
    return np.array([QColor(name).getRgb() for name in names], np.uint8)


def _unknown(frame: Frame) -> Colours:
    return _colours([_UNKNOWN]).repeat(len(frame), axis=0)


@cache
def _colour_map(name: str) -> Colours:
    from pyqtgraph import colormap

    return colormap.get(name).getLookupTable(0.08, 1, 256, alpha=True)  # the darkest end is lost on a dark floor


@dataclass(frozen=True)
class Ramp:
    channel: Channel
    top: float
    colour_map: str = "viridis"
    read: Callable[[Frame], Floats | None] = lambda frame: None

    @property
    def title(self) -> str:
        return f"{self.channel.label} ({self.channel.unit})"

    @property
    def table(self) -> Colours:
        return _colour_map(self.colour_map)

    def of_values(self, values: Floats) -> Colours:
        low = self.channel.usual[0]
        return _pick(self.table, ((values - low) * (255 / max(self.top - low, 1e-6))).clip(0, 255).astype(np.uint8))

    def of(self, frame: Frame) -> Colours:
        values = self.read(frame)
        return _unknown(frame) if values is None else self.of_values(values)


class Compass:
    title = "Direction (grey: still)"

    @property
    def table(self) -> Colours:
        """Anticlockwise from the x axis."""
        anchors, turn = _colours(_COMPASS), np.linspace(0, len(_COMPASS) - 1, 256)
        return np.column_stack([np.interp(turn, range(len(anchors)), part) for part in anchors.T]).astype(np.uint8)

    def of(self, frame: Frame) -> Colours:
        vx, vy = frame.velocities.T
        hue = _pick(self.table, (np.arctan2(vy, vx) * (128 / np.pi) + 256.5).astype(np.int32) % 256)
        share, grey = np.minimum(frame.speeds / _BRISK, 1)[:, None], _colours([_UNKNOWN]).astype(np.float32)
        return (grey + share * (hue - grey)).astype(np.uint8)


@dataclass(frozen=True)
class Swatches:
    names: tuple[str, ...]
    title: str = "Group"
    read: Callable[[Frame], Ints | None] = lambda frame: frame.groups

    def of(self, frame: Frame) -> Colours:
        numbers = self.read(frame)
        return _unknown(frame) if numbers is None else _pick(_colours(SERIES), numbers % len(SERIES))


Colouring: TypeAlias = Ramp | Compass | Swatches
DENSITY_SHADING = Ramp(DENSITY, DENSITY.usual[1], "plasma")


def _pick(table: Colours, rows: NDArray[np.integer]) -> Colours:
    """`table[rows]`, several times faster."""
    return np.ascontiguousarray(table).view(np.uint32)[:, 0].take(rows)[..., None].view(np.uint8)


def colour_choices(scene: Scene) -> dict[str, str]:
    """What this scene's model can be coloured by, with labels."""
    choices = {channel.name: channel.label for channel in MODELS[scene.model.kind].channels} | OF_EVERY_MODEL
    return choices | (OF_BODIES if any(scene.is_shaped(group) for group in scene.all_groups) else {})


def _of_bodies(name: str) -> Callable[[Frame], Any]:
    return lambda frame: None if frame.roster is None else getattr(frame.roster, name)[frame.roster_rows]


def colouring_of(scene: Scene) -> Colouring:
    name, limit = scene.view.colour_by, scene.view.colour_limit
    if name == "group":
        return Swatches(tuple(group.name for group in scene.all_groups))
    if name == "direction":
        return Compass()
    if name == "speed":
        return Ramp(SPEED, limit or SPEED.usual[1], read=lambda frame: frame.speeds)
    if name in OF_BODIES and name in colour_choices(scene):
        if name == "build":
            return Swatches(BUILDS, "Build", _of_bodies(name))
        return Ramp(_MEASURES[name], limit or _MEASURES[name].usual[1], read=_of_bodies(name))
    channel = next((each for each in MODELS[scene.model.kind].channels if each.name == name), DENSITY)
    return Ramp(channel, limit or channel.usual[1], read=lambda frame: frame.channels.get(channel.name))


def shaded_floor(frame: Frame, floor: Geometry) -> tuple[Colours, tuple[float, float, float, float]]:
    """The density map as an image with its first row at the bottom, and where it lies."""
    values, bounds = density_map(positions=frame.positions, floor=floor)
    image = DENSITY_SHADING.of_values(values)
    image[..., 3] = np.minimum(values * 300, 255)  # empty floor stays clear
    return image, bounds
