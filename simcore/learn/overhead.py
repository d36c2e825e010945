"""A video's region as it would look from straight above."""

import numpy as np
import shapely
from shapely import Geometry

from simcore.arrays import Doubles, Flags
from simcore.errors import InputError
from simcore.learn.video import Image, opencv
from simcore.scene.footage import Footage, projected
from simcore.space.floor import get_polygons, get_polylines

LINE_WIDTH = 7  # pixels that a line masks
_MOST_PIXELS = 600_000
_FINEST = 120  # pixels to a metre
_LIKE_COLOUR = 70  # in red, green and blue together, as a distance
_NEAREST_HORIZON = 0.05  # of the points' own distance from it


def floor_seen(footage: Footage, width: int, height: int) -> Geometry:
    """Return the part of the floor that the video shows, in metres."""
    picture, matrix = shapely.box(0, 0, width, height), footage.to_metres()
    region = picture if footage.region is None else picture.intersection(footage.region)
    if not region.area:
        raise InputError(f"{footage.source}: the region lies outside the picture")
    if (shapely.get_coordinates(region) @ matrix[2, :2] + matrix[2, 2]).min() < _NEAREST_HORIZON:
        raise InputError(f"{footage.source}: the region reaches the horizon; draw one that holds only the floor")
    return shapely.transform(shapely.union_all(get_polygons(region)), lambda pixels: projected(pixels, matrix).round(4))


class Overhead:
    """Covers some bounds in the scene's metres."""

    def __init__(self, footage: Footage, width: int, height: int, bounds: tuple[float, float, float, float]) -> None:
        self._cv, self._footage, self.bounds = opencv(), footage, bounds
        (left, bottom, right, top), seen = bounds, floor_seen(footage, width, height)
        own = np.sqrt((footage.region.area if footage.region else width * height) / seen.area)
        scale = min(own, _FINEST, np.sqrt(_MOST_PIXELS / ((right - left) * (top - bottom))))
        self.size = tuple(max(round(scale * side), 32) for side in (right - left, top - bottom))
        across, up = self.size[0] / (right - left), self.size[1] / (top - bottom)
        self.scales = np.array([across, -up])
        """Pixels to a metre, along x and y."""
        self._shrinking = min(2 * scale / own, 1.0)  # warping alone would pass over most of a large frame's pixels
        to_view = np.array([[across, 0, -left * across - 0.5], [0, -up, top * up - 0.5], [0, 0, 1]])
        from_centres = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, self._shrinking]])
        self._matrix = to_view @ footage.to_metres() @ from_centres
        self._masked = np.full((height, width), 255 * (footage.region is not None), np.uint8)
        for shape, value in ((footage.region, 0), *((mask, 255) for mask in footage.masks)):
            if shape is None:
                continue
            runs = [run.round().astype(np.int32) for run in get_polylines(shape)]
            if shape.area:
                self._cv.fillPoly(self._masked, runs, value)
            else:
                self._cv.polylines(self._masked, runs, False, value, LINE_WIDTH)

    def places(self, stride: int) -> Doubles:
        """(rows, columns, 2): of every so many pixels."""
        columns, rows = np.meshgrid(*(np.arange(stride // 2, side, stride) + 0.5 for side in self.size))
        return np.stack([columns, rows], axis=-1) / self.scales + (self.bounds[0], self.bounds[3])

    def view(self, image: Image, outside: int = 0) -> Image:
        cv = self._cv
        if self._shrinking < 1:
            image = cv.resize(image, None, fx=self._shrinking, fy=self._shrinking, interpolation=cv.INTER_AREA)
        return cv.warpPerspective(image, self._matrix, self.size, borderValue=(outside,) * 3)

    def usable(self, image: Image) -> Flags:
        """Return the pixels of its view that show neither an overlay nor anything outside the region."""
        masked = self._masked
        if (colour := self._footage.mask_colour) is not None:
            apart = image.astype(np.float32) - np.array(list(bytes.fromhex(colour[1:]))[::-1], np.float32)
            alike = (np.einsum("ijk,ijk->ij", apart, apart) < _LIKE_COLOUR**2).astype(np.uint8)
            masked = np.maximum(masked, 255 * self._cv.dilate(alike, np.ones((LINE_WIDTH, LINE_WIDTH), np.uint8)))
        return self.view(masked, 255) < 64

    def picture(self, image: Image, quality: int = 70) -> bytes:
        return self._cv.imencode(".jpg", self.view(image), [self._cv.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
