"""Shapes in a scene: WKT in the file, checked Shapely geometry in memory."""

from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np
import shapely
from pydantic import Field, PlainSerializer, PlainValidator
from shapely import Geometry

from simcore.parameters import quoted

FARTHEST = 1e8  # m from the origin; survey coordinates stay well within it
_AREAS = ("POLYGON", "MULTIPOLYGON")
_LINES = ("LINESTRING", "MULTILINESTRING")


def to_wkt(shape: Geometry) -> str:
    return shapely.to_wkt(shape, rounding_precision=-1)


def _parse(value: Any, kinds: tuple[str, ...]) -> Geometry:
    wanted = "give WKT for a " + " or ".join(kinds)
    if not isinstance(value, str | Geometry):
        raise ValueError(f"{quoted(value)} is not a shape; {wanted}")
    try:
        if isinstance(value, str) and value.upper().count("COLLECTION") > 8:
            raise ValueError(f"collections are not allowed here; {wanted}")
        with np.errstate(all="ignore"):
            shape = shapely.from_wkt(value.strip()) if isinstance(value, str) else value
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        reason = str(error).strip().removeprefix("ParseException: ").removeprefix("IllegalArgumentException: ")
        raise ValueError(f"{quoted(value)} cannot be read ({reason}); {wanted}") from None
    if shape.geom_type.upper() not in kinds:
        raise ValueError(f"a {shape.geom_type.upper()} is not allowed here; {wanted}")
    if shape.is_empty:
        raise ValueError(f"{quoted(value)} is empty; {wanted}")
    if not (np.abs(shapely.get_coordinates(shape)) <= FARTHEST).all():
        raise ValueError(f"{quoted(value)} has a coordinate that is not a number within ±{FARTHEST:.0e} m")
    shape = shapely.from_wkt(to_wkt(shapely.force_2d(shape)))  # now saving and loading change nothing
    if not shape.is_valid:
        reason, _, place = shapely.is_valid_reason(shape).partition("[")
        fault = "crosses itself" if "self-intersection" in reason.lower() else f"is not valid ({reason.lower()})"
        raise ValueError(f"the {shape.geom_type.upper()} {fault} at ({place.rstrip(']').replace(' ', ', ')})")
    return shape


_AS_WKT = PlainSerializer(to_wkt, return_type=str)
Area: TypeAlias = Annotated[Any, PlainValidator(partial(_parse, kinds=_AREAS)), _AS_WKT]
AreaOrLine: TypeAlias = Annotated[Any, PlainValidator(partial(_parse, kinds=_AREAS + _LINES)), _AS_WKT]
Line: TypeAlias = Annotated[Any, PlainValidator(partial(_parse, kinds=_LINES[:1])), _AS_WKT]
Coordinate = Annotated[float, Field(ge=-FARTHEST, le=FARTHEST)]
Point = tuple[Coordinate, Coordinate]
