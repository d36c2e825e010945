"""The three things that the viewport draws. All need only OpenGL 2.1, and blend premultiplied colours."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor, QImage
from vispy import gloo

from app.picture.camera import Bounds, Camera
from app.picture.colouring import Colours
from app.picture.layers import SMALLEST_RADIUS
from simcore.arrays import Doubles, Floats

_PLACE = """
uniform vec2 centre;  // of the view, in metres from the plan's origin
uniform vec2 half_size;  // in metres
vec4 on_screen(vec2 place) { return vec4((place - centre) / half_size, 0.0, 1.0); }
"""


class _Visual:
    """Positions are sent relative to an origin near them, since the GPU works in single precision."""

    vertex_shader = fragment_shader = ""

    def __init__(self) -> None:
        self._program = gloo.Program(_PLACE + self.vertex_shader, self.fragment_shader)

    def _aim(self, camera: Camera, origin: tuple[float, float]) -> None:
        self._program["centre"] = camera.x - origin[0], camera.y - origin[1]
        self._program["half_size"] = camera.width / 2 / camera.scale, camera.height / 2 / camera.scale


class Sheet(_Visual):
    """An image laid over a rectangle."""

    vertex_shader = """
        attribute vec2 corner;
        uniform vec4 bounds;
        varying vec2 texel;
        void main() {
            texel = corner;
            gl_Position = on_screen(mix(bounds.xy, bounds.zw, corner));
        }"""
    fragment_shader = """
        uniform sampler2D image;
        varying vec2 texel;
        void main() { gl_FragColor = texture2D(image, texel); }"""

    def __init__(self, interpolation: str) -> None:
        super().__init__()
        self._texture = gloo.Texture2D(np.zeros((1, 1, 4), np.uint8), interpolation=interpolation)
        self._program["image"] = self._texture
        self._program["corner"] = np.array([[0, 0], [1, 0], [0, 1], [1, 1]], np.float32)
        self._bounds: Bounds = (0, 0, 1, 1)

    def show(self, pixels: Colours, bounds: Bounds) -> None:
        """Premultiplied pixels, with the first row at the bottom."""
        self._texture.set_data(pixels)
        self._bounds = bounds

    def show_painting(self, image: QImage, camera: Camera) -> None:
        left, bottom, right, top = camera.bounds
        pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
        self.show(pixels.copy(), (left, top, right, bottom))

    def draw(self, camera: Camera) -> None:
        x0, y0, x1, y1 = self._bounds
        self._aim(camera, (x0, y0))
        self._program["bounds"] = 0, 0, x1 - x0, y1 - y0
        self._program.draw("triangle_strip")


class Lines(_Visual):
    vertex_shader = """
        attribute vec3 point;
        varying float opacity;
        void main() {
            opacity = point.z;
            gl_Position = on_screen(point.xy);
        }"""
    fragment_shader = """
        uniform vec4 colour;
        varying float opacity;
        void main() { gl_FragColor = colour * opacity; }"""

    def __init__(self) -> None:
        super().__init__()
        self._points = self._program["point"] = gloo.VertexBuffer(np.zeros((2, 3), np.float32))
        self._origin, self._count = (0.0, 0.0), 0

    def show(self, pieces: Doubles, opacities: Doubles, origin: tuple[float, float]) -> None:
        self._origin, self._count = origin, len(pieces)
        if self._count:
            points = np.column_stack([pieces.reshape(-1, 2) - origin, opacities.repeat(2)])
            self._points.set_data(points.astype(np.float32))
            self._program["point"] = self._points

    def draw(self, camera: Camera, colour: str) -> None:
        if self._count:
            self._aim(camera, self._origin)
            self._program["colour"] = QColor(colour).getRgbF()
            self._program.draw("lines")


class Discs(_Visual):
    """People. Each is cut from one triangle: point sprites have a largest size, and OpenGL 2.1 has no instancing."""

    vertex_shader = f"""
        attribute vec2 corner;
        attribute vec4 body;  // x, y, radius, heading
        attribute float packed_colour;
        uniform float pixel;  // in metres
        uniform float pixel_ratio;
        varying vec2 offset;
        varying vec3 shape;  // radius and the centre of the head, in pixels
        varying vec3 colour;
        void main() {{
            float radius = length(vec2(body.z / pixel, {SMALLEST_RADIUS} * pixel_ratio));
            offset = corner * (radius + 0.5);
            shape = vec3(radius, 0.38 * radius * vec2(cos(body.w), sin(body.w)));
            vec3 shifted = floor(packed_colour / vec3(1.0, 256.0, 65536.0));
            colour = (shifted - 256.0 * vec3(shifted.yz, 0.0)) / 255.0;
            gl_Position = on_screen(body.xy + offset * pixel);
        }}"""
    fragment_shader = """
        varying vec2 offset;
        varying vec3 shape;
        varying vec3 colour;
        void main() {
            float inside = shape.x - length(offset);
            float rim = clamp(1.6 - inside, 0.0, 1.0) * smoothstep(2.0, 4.0, shape.x);
            float head = clamp(0.36 * shape.x - length(offset - shape.yz) + 0.5, 0.0, 1.0);
            float shade = 1.0 - 0.33 * max(rim, head * smoothstep(5.0, 8.0, shape.x));
            gl_FragColor = vec4(colour * shade, 1.0) * clamp(inside + 0.5, 0.0, 1.0);
        }"""
    _ROUND_UNIT_DISC = np.array([[0, 2], [-(3**0.5), -1], [3**0.5, -1]], np.float32)

    def __init__(self) -> None:
        super().__init__()
        self._buffers: dict[str, Any] = {}
        self._origin, self._count = (0.0, 0.0), 0

    def show(
        self,
        positions: Doubles,
        radii: Floats,
        headings: Floats,
        colours: Colours,
        origin: tuple[float, float],
    ) -> None:
        count, resized = len(radii), len(radii) != self._count
        self._origin, self._count = origin, count
        if not count:
            return
        bodies = np.empty((count, 4), np.float32)
        bodies[:, 0], bodies[:, 1] = positions[:, 0] - origin[0], positions[:, 1] - origin[1]
        bodies[:, 2], bodies[:, 3] = radii, headings
        packed = (np.ascontiguousarray(colours).view("<u4") & 0xFFFFFF).astype(np.float32)  # exact in 24 bits
        self._send("body", bodies.repeat(3, axis=0))
        self._send("packed_colour", packed.repeat(3))
        if resized:
            self._send("corner", np.tile(self._ROUND_UNIT_DISC, (count, 1)))

    def _send(self, name: str, values: NDArray[np.float32]) -> None:
        if name in self._buffers:
            self._buffers[name].set_data(values)
        else:
            self._buffers[name] = gloo.VertexBuffer(values)
        self._program[name] = self._buffers[name]

    def draw(self, camera: Camera, pixel_ratio: float) -> None:
        if self._count:
            self._aim(camera, self._origin)
            self._program["pixel"], self._program["pixel_ratio"] = (
                1 / (camera.scale * pixel_ratio),
                pixel_ratio,
            )
            self._program.draw("triangles")
