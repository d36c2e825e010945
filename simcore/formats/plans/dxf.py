"""DXF drawings, through ezdxf."""

import io
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import recover
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.path import from_hatch, make_path

from simcore.errors import InputError
from simcore.files import decoded, read_bytes
from simcore.formats.plans.drawing import Drawing

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "3DFACE"}
_MOST_ENTITIES = 300_000  # with blocks expanded
_DEEPEST = 16  # blocks within blocks
_SAG = 1 / 1500  # of a curve's size, by which its straight pieces may miss it

logging.getLogger("ezdxf").setLevel(logging.CRITICAL)  # what matters is reported in the notes


def read_dxf(path: Path) -> Drawing:
    data = read_bytes(path)
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        return _drawing(_document(data, path), path.stem)
    except InputError as error:
        raise error if str(error).startswith(str(path)) else error.within(path) from None
    except Exception as error:  # ezdxf fails in many ways on a damaged file
        raise InputError(f"{path}: is not a readable DXF file ({error or type(error).__name__})") from None


def _document(data: bytes, path: Path) -> Any:
    if data.startswith(b"AutoCAD Binary DXF"):
        return ezdxf.document.Drawing.load(binary_tags_loader(data))
    try:
        text = decoded(data, path)
    except InputError:  # another alphabet, in the code page that the file declares
        return recover.read(io.BytesIO(data))[0]
    text = "\n".join(line.rstrip() for line in re.split(r"\r\r\n|\r\n?|\n", text.strip())) + "\n"
    try:
        return ezdxf.read(io.StringIO(text))
    except ezdxf.DXFError:
        return recover.read(io.BytesIO(text.encode("ascii", "dxfreplace")))[0]


def _expanded(entities: Iterable[Any], layer: str = "0", depth: int = 0) -> Iterator[tuple[str, Any]]:
    """What a block has on layer 0 is on the layer of the place where it is inserted."""
    if depth > _DEEPEST:
        raise InputError(f"its blocks are nested more than {_DEEPEST} deep, or hold themselves")
    for entity in entities:
        own = entity.dxf.layer if entity.dxf.is_supported("layer") and entity.dxf.layer != "0" else layer
        yield own, entity
        if entity.dxftype() == "INSERT" and entity.block() is not None:
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield own, None  # counts towards the limit, even if the block is empty
                yield from _expanded(each.virtual_entities(), own, depth + 1)
        elif entity.dxftype() == "MLINE":
            yield from _expanded(entity.virtual_entities(), own, depth + 1)


def _drawing(document: Any, title: str) -> Drawing:
    drawing, left_out = Drawing(title, declared=_UNITS.get(document.units)), Counter[str]()
    drawing.switched_off = {_text(each.dxf.name) for each in document.layers if each.is_off() or each.is_frozen()}
    for count, (name, entity) in enumerate(_expanded(document.modelspace())):
        if count > _MOST_ENTITIES:
            raise InputError(f"it has more than {_MOST_ENTITIES:,} entities; save the layers that matter on their own")
        layer, kind = _text(name), "" if entity is None else entity.dxftype()
        if kind in _CURVES and not (kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)):
            _add_path(drawing, layer, make_path(entity))
        elif kind == "HATCH":
            for outline in from_hatch(entity):
                _add_path(drawing, f"{layer} (hatching)", outline)
        elif kind in ("TEXT", "MTEXT"):
            drawing.add(layer, shapely.Point(entity.dxf.insert.vec2), _text(entity.plain_text()))
        elif kind == "POINT":
            drawing.add(layer, shapely.Point(entity.dxf.location.vec2))
        elif kind == "INSERT" and not len(entity.block() or ()):
            left_out["empty block"] += 1
        elif kind not in ("", "INSERT", "MLINE"):
            left_out[kind] += 1
    if not drawing.layers:
        raise InputError("its model space holds no lines or outlines")
    if left_out:
        listed = ", ".join(f"{kind} ({count:,})" for kind, count in left_out.most_common())
        drawing.notes.append(f"These have no counterpart and are left out: {listed}.")
    return drawing


def _text(text: str) -> str:
    return decode_dxf_unicode(text).encode(errors="replace").decode()


def _add_path(drawing: Drawing, layer: str, path: Any) -> None:
    corners = np.array([vertex.vec2 for vertex in path.control_vertices()]).reshape(-1, 2)
    if len(corners) < 2 or not (size := np.ptp(corners, axis=0).max()):
        return
    points = (
        np.array([vertex.vec2 for vertex in path.flattening(size * _SAG, segments=2)]) if path.has_curves else corners
    )
    closed = len(points) > 3 and np.abs(points[0] - points[-1]).max() <= 1e-7 * size
    drawing.add(layer, shapely.Polygon(points[:-1]) if closed else shapely.LineString(points))
