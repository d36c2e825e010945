"""A trained crowd material, and its file: a NumPy archive of plain arrays."""

import base64
import binascii
import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from simcore.arrays import Floats
from simcore.errors import InputError, suggestion
from simcore.file_kinds import FileKind, expecting
from simcore.files import read_bytes, unzipped
from simcore.limits import LARGEST_TRAINED, check_count
from simcore.resources import resource

FORMAT, VERSION, SUFFIX = "jostle-trained-crowd", 1, ".crowd"
_UNIX = 3  # as a zip file names the system that made it
SHIPPED = {"entrance": "Learned: Jülich entrance"}
FIXED = {
    "walking_speed": (0.0, 5.0),
    "relaxation_time": (0.1, 5.0),
    "wall_damping": (0.0, 1.0),
    "volume_memory": (0.1, 60.0),
    "core_radius": (0.1, 0.25),
    "comfort_zone": (0.05, 0.3),
    "cell_size": (0.25, 1.0),
    "time_step": (0.005, 0.05),
}
"""The settings that a material brings with it, and their limits."""

LATENT, DECODERS = 4, 4
_CONVOLUTIONS = {"1": (5 + 9 * 3, 12), "2": (10 * 12, 12), "3": (10 * 12, 1)}
PARTS: dict[str, dict[str, tuple[int, int]]] = {
    "modulus": _CONVOLUTIONS,
    "repulsion": _CONVOLUTIONS,
    "alignment": {"1": (3 * 5, 8), "2": (3 * 8, 8), "3": (3 * 8, 8), "4": (3 * 8, 1)},
    "random": {"embed": (8, 12), "mix": (12, DECODERS)}
    | {f"hidden{n}": (12 + LATENT, 8) for n in range(DECODERS)}
    | {f"out{n}": (8, 2) for n in range(DECODERS)},
}
"""The networks, with the inputs and outputs of each layer. A layer's array has one more row: the bias."""

_ZIP_IN_BASE64 = "UEsDB"
_LARGEST_WEIGHT = 1e4


@dataclass(frozen=True, eq=False)
class Trained:
    """The settings and the network weights of a trained crowd."""

    settings: Mapping[str, float]
    layers: Mapping[str, Floats]
    """By "network.layer". Any network but `modulus` may be missing, and its force is then 0."""
    about: str = ""
    """What it was trained on, and whom to credit."""

    def to_bytes(self) -> bytes:
        """Return the content of its file, which is the same for the same material."""
        arrays = {"format": FORMAT, "version": VERSION, "about": self.about, **self.settings, **self.layers}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name, values in arrays.items():
                entry = zipfile.ZipInfo(f"{name}.npy")
                entry.create_system = _UNIX  # on Windows too, so that the bytes are the same there
                with archive.open(entry, "w") as member:
                    np.lib.format.write_array(member, np.asarray(values), allow_pickle=False)
        return buffer.getvalue()


def read_trained(path: Path) -> Trained:
    """Read a trained crowd from its file. Raises InputError."""
    with expecting(path, FileKind.TRAINED, FileKind.PACKED):  # it is a zip itself
        data = read_bytes(path)
        try:
            return _parsed(data)
        except InputError as error:
            raise error.within(path) from None


def embedded(given: "str | PathLike[str] | Trained") -> str:
    """Return what a scene keeps: nothing, a shipped material's name, or a file's content in Base64."""
    if isinstance(given, str):
        if given.strip().lower() in ("", *SHIPPED):
            return given.strip().lower()
        if given.startswith(_ZIP_IN_BASE64) and len(given) > 255:
            trained_from(given)
            return given
        if not Path(given).suffix and (len(given) > 255 or not Path(given).exists()):
            raise InputError(f"there is no such file or trained material; {suggestion(given, SHIPPED)}")
    material = given if isinstance(given, Trained) else read_trained(Path(given))
    return base64.b64encode(material.to_bytes()).decode()


@lru_cache(maxsize=16)
def trained_from(text: str) -> Trained:
    """Read a trained crowd from the text that `embedded` returns."""
    if text in SHIPPED:
        return read_trained(resource("trained", text + SUFFIX))
    try:
        return _parsed(base64.b64decode(text.encode(), validate=True))
    except (binascii.Error, UnicodeError):
        raise InputError("the trained material is cut short or damaged") from None


def _array(data: bytes) -> Any:
    values = np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
    if values.size > len(data):
        raise ValueError("its values take up no room")
    return values


def _arrays_in(data: bytes) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_count(sum(member.file_size for member in archive.infolist()), LARGEST_TRAINED, "bytes when unzipped")
            return {
                name.removesuffix(".npy"): _array(unzipped(archive, name))
                for name in archive.namelist()
                if name.endswith(".npy") and "/" not in name
            }
    except InputError:
        raise
    except Exception:  # zipfile and NumPy fail in many ways on a damaged file
        raise InputError("is not a trained crowd that `jostle learn` wrote, or is damaged") from None


def _numbers(arrays: Mapping[str, Any], name: str, shape: tuple[int, ...], low: float, high: float) -> Any:
    values = arrays.get(name)
    if values is None or values.dtype.kind not in "fi" or values.shape != shape:
        raise InputError(f'is damaged: "{name}" is missing, or is not of the shape {shape}')
    if not ((values >= low) & (values <= high)).all():
        raise InputError(f'is damaged: "{name}" must lie between {low:g} and {high:g}')
    return values


def _parsed(data: bytes) -> Trained:
    arrays = _arrays_in(data)
    if str(arrays.get("format")) != FORMAT:
        raise InputError("is not a trained crowd that `jostle learn` wrote")
    if (version := _numbers(arrays, "version", (), 1, np.inf)) > VERSION:
        raise InputError(f"version {version} needs a newer Jostle")
    present = {"modulus", *(name.partition(".")[0] for name in arrays)}
    layers = {
        f"{part}.{name}": _numbers(arrays, f"{part}.{name}", (ins + 1, outs), -_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        for part in PARTS
        if part in present
        for name, (ins, outs) in PARTS[part].items()
    }
    return Trained(
        {name: float(_numbers(arrays, name, (), *limits)) for name, limits in FIXED.items()},
        {name: np.ascontiguousarray(values, np.float32) for name, values in layers.items()},
        str(arrays.get("about", "")),
    )
