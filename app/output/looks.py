"""How a picture is to look."""

from typing import NamedTuple

from app.picture.camera import Camera
from app.picture.orbit import Orbit
from app.picture.still import Easel
from app.picture.theme import Theme


class Look(NamedTuple):
    size: tuple[int, int]
    theme: Theme
    lens: Camera | Orbit | None = None
    """Without one, the whole scene."""

    def easel(self) -> Easel:
        return Easel(self.size, self.theme, lens=self.lens)
