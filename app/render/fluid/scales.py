"""What a fluid's colours stand for. The scales come from the scene, so they hold still and suit both methods."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from app.render.colouring import Colours, Ramp
from app.render.plan import round_length
from app.render.theme import Theme, rgba
from simcore.arrays import Floats
from simcore.fields import FluidFrame, GridField
from simcore.models.declaration import Channel
from simcore.scene.layout import get_layout
from simcore.scene.schema import Scene

_COLD, _WARM = "#2f7fe0", "#f0661c"


@cache
def _colour_table(shown: str, smoke: str) -> Colours:
    shares, table = np.linspace(0, 1, 256), np.empty((256, 4))
    if shown == "smoke":
        table[:], table[:, 3] = rgba(smoke), 255 * -np.expm1(-2.6 * shares)
    else:
        table[:128], table[128:] = rgba(_COLD), rgba(_WARM)
        table[:, 3] = 255 * np.maximum(np.abs(2 * shares - 1) - 0.01, 0) ** 0.8
    return table.astype(np.uint8)


@dataclass(frozen=True)
class FluidRamp(Ramp):
    """Besides the usual colour maps, `smoke` and `signed`, which are clear where there is nothing."""

    smoke: str = ""

    @property
    def title(self) -> str:
        return super().title if self.channel.unit else self.channel.label

    @property
    def table(self) -> Colours:
        return _colour_table(self.colour_map, self.smoke) if self.colour_map in ("smoke", "signed") else super().table

    def shares(self, values: Floats) -> Floats:
        return np.clip((np.nan_to_num(values) - self.low) / (self.top - self.low), 0, 1)


def _sizes(scene: Scene) -> tuple[float, float]:
    """The speed that is typical of a scene, and the size of its cells."""
    model: Any = scene.model
    left, bottom, right, top = get_layout(scene).ground.bounds
    height = model.height if model.dimensions == 3 else top - bottom
    speeds = [abs(ring.circulation) / ring.shape.length for ring in scene.rings]
    speeds += [each.speed for each in scene.inflows]
    speeds += [each.speed + math.tau * each.stroke / each.period for each in scene.movers]
    if model.liquid:
        speeds.append(math.sqrt(model.gravity * height / 2))
    else:
        speeds += math.hypot(*model.wind_velocity), math.sqrt(abs(model.buoyancy) * height / 4)
    return max(speeds) or 1.0, max(right - left, top - bottom, height) / model.resolution


def usual_speed(scene: Scene) -> float:
    """Return a typical speed of the scene's flow in m/s, which sets the colour scale."""
    return _sizes(scene)[0]


def get_ramp(scene: Scene, theme: Theme) -> FluidRamp | None:
    """Return the colour scale of a fluid, or None for water that is shown as water."""
    model: Any = scene.model
    (speed, cell), show, limit = _sizes(scene), scene.view.show, scene.view.colour_limit
    if show == "fluid":
        smoke = Channel("smoke", "Smoke", "", (0, 1))
        return None if model.liquid else FluidRamp(smoke, limit or 1, "smoke", smoke=theme.smoke)
    label, unit, usual, signed = {
        "speed": ("Speed", "m/s", speed, False),
        "vorticity": ("Vorticity", "/s", speed / cell / 8, model.dimensions == 2),
        "pressure": ("Pressure", "Pa", model.density * speed**2 / 2, not model.liquid),
    }[show]
    top = limit or round_length(usual)
    return FluidRamp(Channel(show, label, unit, (-top * signed or 0, top)), top, "signed" if signed else "viridis")


def get_field(fluid: FluidFrame, ramp: FluidRamp) -> GridField | None:
    """Return the field that a scale shows, or None if the frame lacks it."""
    name = ramp.channel.name
    if name in ("speed", "vorticity"):
        return getattr(fluid, name) if "velocity" in fluid.fields else None
    return fluid.fields.get(name)
