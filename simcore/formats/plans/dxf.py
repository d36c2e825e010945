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
from simcore.formats.plans.drawing import FEWER_LAYERS, Drawing, check_coordinates
from simcore.limits import DEEPEST_NESTING, MOST_ENTITIES, MOST_POINTS, check_count

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}
_CURVES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "3DFACE"}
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
        raise InputError(f"{path}: is not a readable DXF file ({str(error) or type(error).__name__})") from None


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


def _size(entities: Iterable[Any], known: dict[tuple[str, int], tuple[int, int]], depth: int = 0) -> tuple[int, int]:
    """The entities and the corners that there are once blocks are expanded, found without doing so."""
    if depth > DEEPEST_NESTING:
        raise InputError(f"its blocks hold themselves, or are nested more than {DEEPEST_NESTING} deep")
    count = corners = 0
    for entity in entities:
        count, corners = count + 1, corners + _corners(entity)
        if entity.dxftype() == "INSERT" and (block := entity.block()) is not None:
            if (block.name, depth) not in known:
                known[block.name, depth] = _size(block, known, depth + 1)
            copies = abs(entity.dxf.row_count * entity.dxf.column_count) if entity.mcount > 1 else 1
            count += copies * max(known[block.name, depth][0], 1)
            corners += copies * known[block.name, depth][1]
    return count, corners


def _corners(entity: Any) -> int:
    if entity.dxftype() == "HATCH":
        return sum(len(getattr(each, "vertices", None) or getattr(each, "edges", ())) for each in entity.paths)
    if entity.dxftype() == "SPLINE":
        return entity.control_point_count() + entity.fit_point_count()
    return len(entity) if entity.dxftype() in ("LWPOLYLINE", "POLYLINE", "MLINE") else 0


def _expanded(entities: Iterable[Any], layer: str = "0") -> Iterator[tuple[str, Any]]:
    """What a block has on layer 0 is on the layer of the place where it is inserted."""
    for entity in entities:
        own = entity.dxf.layer if entity.dxf.is_supported("layer") and entity.dxf.layer != "0" else layer
        yield own, entity
        if entity.dxftype() == "INSERT" and entity.block() is not None:
            for each in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield from _expanded(each.virtual_entities(), own)
        elif entity.dxftype() == "MLINE":
            yield from _expanded(entity.virtual_entities(), own)


def _drawing(document: Any, title: str) -> Drawing:
    drawing, left_out = Drawing(title, declared=_UNITS.get(document.units)), Counter[str]()
    drawing.switched_off = {_text(each.dxf.name) for each in document.layers if each.is_off() or each.is_frozen()}
    entities, corners = _size(document.modelspace(), {})
    check_count(entities, MOST_ENTITIES, "entities with its blocks expanded", FEWER_LAYERS)
    check_count(corners, MOST_POINTS, "points with its blocks expanded", FEWER_LAYERS)
    for name, entity in _expanded(document.modelspace()):
        layer, kind = _text(name), entity.dxftype()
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
        elif kind not in ("INSERT", "MLINE"):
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
    in_space = np.array([vertex.xyz for vertex in path.control_vertices()]).reshape(-1, 3)
    check_coordinates(layer, in_space if path.has_curves else in_space[:, :2])
    if len(corners := in_space[:, :2]) < 2 or not (size := np.ptp(corners, axis=0).max()):
        return
    sag = max(size * _SAG, np.ptp(in_space[:, 2]) * _SAG, np.abs(in_space).max() * 1e-12) if path.has_curves else 0
    points = np.array([vertex.vec2 for vertex in path.flattening(sag, segments=2)]) if path.has_curves else corners
    closed = len(points) > 3 and np.abs(points[0] - points[-1]).max() <= 1e-7 * size
    drawing.add(layer, shapely.Polygon(points[:-1]) if closed else shapely.LineString(points))
