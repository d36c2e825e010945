"""A scene as the command line names and changes it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from simcore.engine.site import Site
from simcore.errors import InputError
from simcore.scene.editing import edit_scene
from simcore.scene.schema import Scene
from simcore.scene.storage import load_scene


def _value(text: str) -> Any:
    """Numbers stay text here: the scene's checks convert them, and a title may be "2026"."""
    text = text.strip()
    if text in ("null", "true", "false") or text.startswith(("[", "{", '"')):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            pass
    return text


def changes_from(settings: Sequence[str] | None, **flags: float | None) -> dict[str, Any]:
    changes = {}
    for setting in settings or ():
        path, equals, text = setting.partition("=")
        if not equals or not path.strip():
            raise InputError(f"--set {setting}: give PATH=VALUE, as in model.gas_constant=100")
        changes[path.strip()] = _value(text)
    return changes | {name: value for name, value in flags.items() if value is not None}


def changed_scene(source: str | Path, changes: dict[str, Any]) -> Scene:
    scene = load_scene(source)
    try:
        return edit_scene(scene, changes)
    except InputError as error:
        raise error.within(f"{source}, as changed on the command line") from None


def laid_out(source: str, settings: Sequence[str] | None, **flags: float | None) -> Site:
    scene = changed_scene(source, changes_from(settings, **flags))
    try:
        return Site(scene)
    except InputError as error:
        raise error.within(source) from None
