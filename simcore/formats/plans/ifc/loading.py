"""Has a child process turn the text of an IFC file into meshes."""

import math
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any

import numpy as np

from simcore.arrays import Doubles
from simcore.errors import InputError
from simcore.formats.plans.coordinate_systems import find_unit
from simcore.formats.plans.ifc import child, extra
from simcore.formats.plans.ifc.model import IfcModel, IfcPart, Product, choose_role, list_ancestors
from simcore.formats.plans.units import UNITS
from simcore.limits import FARTHEST, LONGEST_IFC_STEP, MOST_IFC_ELEMENTS, MOST_LEVELS, MOST_TRIANGLES, check_count

_SLOWEST = 500_000  # characters a second that the child gets through, on top of the time for a step
_PARSING = 0.1  # of the time
_HEIGHTS = 1.0, 40.0  # m between which the usual door or wall of a model is believed
_USUAL_HEIGHT = 2.5  # m
_LESS = "export the architectural model alone, or fewer storeys"
_NO_GEOMETRY = "it holds no geometry of walls, slabs or spaces; export the architectural model with its 3D shapes"


class _Child:
    """The process, with a thread that waits for its messages so that the caller can be kept informed."""

    def __init__(self, patience: float) -> None:
        start = [child.IN_A_BUNDLE] if getattr(sys, "frozen", False) else ["-P", child.__file__]
        self._patience, self._messages = patience, queue.SimpleQueue[tuple[str, Any]]()
        self._process: Any = subprocess.Popen(
            [sys.executable, *start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._messages.put(pickle.load(self._process.stdout))
        self._messages.put(("error", "it stopped without a reason"))

    def send(self, content: Any) -> None:
        """Return at once, even if the process has stopped reading. Send the next only after an answer."""

        def write() -> None:
            with suppress(OSError, ValueError):  # its end is reported by `receive`
                pickle.dump(content, self._process.stdin)
                self._process.stdin.flush()

        threading.Thread(target=write, daemon=True).start()

    def receive(self, waiting: Callable[[], None]) -> Any:
        deadline = time.monotonic() + self._patience
        while time.monotonic() < deadline:
            waiting()
            with suppress(queue.Empty):
                kind, content = self._messages.get(timeout=0.1)
                if kind == "error":
                    raise InputError(f"it is damaged, and IfcOpenShell cannot read it ({content[:200]})")
                return content
        raise InputError(f"IfcOpenShell got no further with it for {self._patience:.0f} s, which is the limit; {_LESS}")

    def close(self) -> None:
        self._process.kill()
        self._listener.join()
        with suppress(OSError), self._process:
            pass


def load_model(text: str, progress: Callable[[float], None]) -> IfcModel:
    """Return the storeys and the elements in the text of an IFC file. Raises InputError."""
    extra.require(lambda: progress(0.0))
    with closing(_Child(LONGEST_IFC_STEP + len(text) / _SLOWEST)) as process:
        process.send(text)
        unit = process.receive(lambda: progress(0.0))
        products = {row["number"]: Product(**row) for row in process.receive(lambda: progress(_PARSING / 2))}
        storeys = [each for each in products.values() if "IfcBuildingStorey" in each.classes]
        check_count(len(storeys), MOST_LEVELS, "storeys", _LESS)
        roles = {number: role for number, each in products.items() if (role := choose_role(each, products))}
        sources = _choose_shapes(products, roles)
        check_count(len(sources), MOST_IFC_ELEMENTS, "walls, doors, slabs and other elements", _LESS)
        meshes = _fetch_meshes(process, sorted(set(sources.values())), progress)
    elements = [
        IfcPart(_adopt_host(products[number], products), roles[number], meshes[source], _find_storey(number, products))
        for number, source in sources.items()
        if source in meshes
    ]
    if not any(each.role in ("wall", "slab", "space") for each in elements):
        raise InputError(_NO_GEOMETRY)
    factor, reason = _choose_scale(elements, unit)
    elements = [IfcPart(each.product, each.role, each.triangles * factor, each.storey) for each in elements]
    notes = [reason, *_describe_losses(products, roles, [n for n, source in sources.items() if source not in meshes])]
    return IfcModel([_in_metres(each, factor * (unit or 1.0)) for each in storeys], elements, notes)


def _choose_shapes(products: Mapping[int, Product], roles: Mapping[int, str]) -> dict[int, int]:
    """For each element, the product whose shape stands for it. An opening is a box, where its door has handles."""
    shaped = {number for number in roles if products[number].has_shape}
    fillers = {number: products[number].opening or 0 for number in roles if roles[number] in ("door", "window")}
    filled = {number: opening for number, opening in fillers.items() if opening in shaped}
    taken = set(filled.values())
    own = {number: number for number in sorted(shaped - taken)}
    return {
        number: source
        for number, source in (own | filled).items()
        if roles[source] != "opening" or roles.get(products[source].host or 0) in ("wall", "slab") or number in filled
    }


def _fetch_meshes(process: _Child, wanted: list[int], progress: Callable[[float], None]) -> dict[int, Doubles]:
    meshes, count = dict[int, Doubles](), 0
    process.send(wanted)
    while mesh := process.receive(lambda: progress(_PARSING + (1 - _PARSING) * len(meshes) / max(len(wanted), 1))):
        number, triangles = mesh
        count += len(triangles)
        check_count(count, MOST_TRIANGLES, "triangles or more", _LESS)
        if not (np.abs(triangles) <= FARTHEST).all():
            raise InputError(f"its element #{number} has a coordinate that is not a number within ±{FARTHEST:.0e} m")
        if len(triangles):
            meshes[number] = triangles
    return meshes


def _adopt_host(product: Product, products: Mapping[int, Product]) -> Product:
    opening = products.get(product.opening or 0)
    return product if opening is None else product._replace(host=opening.host)


def _find_storey(number: int, products: Mapping[int, Product]) -> int | None:
    ancestors = list_ancestors(products[number], products)
    return next((each.number for each in ancestors if "IfcBuildingStorey" in each.classes), None)


def _in_metres(storey: Product, metres: float) -> Product:
    elevation, placed_at = (
        None if each is None or not abs(each * metres) < FARTHEST else each * metres
        for each in (storey.elevation, storey.placed_at)
    )
    return storey._replace(elevation=elevation, placed_at=placed_at)


def _choose_scale(elements: list[IfcPart], unit: float | None) -> tuple[float, str]:
    """The factor that mends a wrong unit, going by the height of doors or walls, and a sentence on the unit."""
    stated = unit if unit and 0 < unit < math.inf else 1.0
    name = UNITS[key].name if (key := find_unit(stated)) else f"units of {stated:g} m"
    heights = [[each.top - each.bottom for each in elements if each.role == role] for role in ("door", "wall", "space")]
    height = next((float(np.quantile(each, 0.75)) for each in heights if each), _USUAL_HEIGHT)
    if height > 0 and not _HEIGHTS[0] / 10 < height < _HEIGHTS[1]:
        units = [UNITS[key] for key in ("m", "mm", "cm", "in", "ft")]
        best = min(units, key=lambda each: abs(math.log(height / stated * each.metres / _USUAL_HEIGHT)))
        if _HEIGHTS[0] < height / stated * best.metres < _HEIGHTS[1]:
            says = f"The model says that it is in {name}" if unit else "The model names no unit"
            reason = f"{says}, but its doors or walls would be {height:,.4g} m high. It is read in {best.name}."
            return best.metres / stated, reason
    return 1.0, f"It is read in {name}, as the file says." if unit else "The model names no unit. It is read in metres."


def _describe_losses(products: Mapping[int, Product], roles: Mapping[int, str], failed: list[int]) -> list[str]:
    notes = []
    if failed:
        counts = Counter(products[number].classes[0] for number in failed)
        listed = ", ".join(f"{count:,} {name}" for name, count in counts.most_common())
        notes.append(f"Elements with no solid shape that can be read are left out: {listed}.")
    others = Counter(
        each.classes[0]
        for number, each in products.items()
        if number not in roles and each.has_shape and "IfcElement" in each.classes
    )
    if others:
        listed = ", ".join(f"{count:,} {name}" for name, count in others.most_common())
        notes.append(f"Roofs, beams, chairs and other elements that are taken to bar nobody are left out: {listed}.")
    return notes
