"""Brings a scene saved by an earlier release up to today's version."""

from collections.abc import Callable
from typing import Any

from simcore.errors import InputError
from simcore.parameters import quoted
from simcore.scene.schema import FORMAT, VERSION

Data = dict[str, Any]

MIGRATIONS: dict[int, Callable[[Data], Data]] = {}
"""For each earlier version, the function that turns its data into the next one's."""


def migrated(data: Any) -> Data:
    """Bring the data of a scene file of any released version up to the current one."""
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'this is not a Jostle scene: it must be a JSON object with "format": "{FORMAT}"')
    version = data.get("version")
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise InputError(f"version: {quoted(version)} is not allowed; give a whole number from 1 to {VERSION}")
    if version > VERSION:
        raise InputError(f"version: {version} needs a newer Jostle; this one reads up to version {VERSION}")
    for old in range(int(version), VERSION):
        data = MIGRATIONS[old](data)
    return data | {"version": VERSION}
