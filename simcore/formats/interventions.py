"""The file that keeps the commands that were given to a run."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from simcore.errors import InputError
from simcore.files import read_text, write_atomically
from simcore.parameters import Settings
from simcore.scene.checking import checked
from simcore.scene.commands import (
    AddPeople,
    ApplyForce,
    Hold,
    Intervention,
    RemovePeople,
    SetRoute,
    SetSpeed,
    StirFluid,
)
from simcore.scene.schema import Scene
from simcore.scene.shapes import Many
from simcore.scene.storage import load_scene, parse_json

FORMAT, VERSION = "jostle-interventions", 2
_KEYS: dict[type, str] = {
    Scene: "scene",
    ApplyForce: "push",
    StirFluid: "touch",
    AddPeople: "add_people",
    RemovePeople: "remove_people",
    SetRoute: "set_route",
    SetSpeed: "set_speed",
    Hold: "hold",
}
_IN_VERSION_1 = Scene, ApplyForce, StirFluid


class _Entry(Settings):
    step: int = Field(ge=0)
    scene: dict[str, Any] | None = None
    """The keys of the scene that changed."""
    push: ApplyForce | None = None
    touch: StirFluid | None = None
    add_people: AddPeople | None = None
    remove_people: RemovePeople | None = None
    set_route: SetRoute | None = None
    set_speed: SetSpeed | None = None
    hold: Hold | None = None


class _Log(Settings):
    format: Literal["jostle-interventions"]
    version: int
    interventions: Many[_Entry]


def write_interventions(path: Path, first: Scene, log: Sequence[Intervention]) -> None:
    """Write the log of a run that began in the `first` scene, in the lowest version that can hold it."""
    lines, before = [], first.model_dump(mode="json")
    for step, command in log:
        keys = command.model_dump(mode="json")
        if isinstance(command, Scene):
            changed = {key: keys.get(key, []) for key in before | keys if keys.get(key) != before.get(key)}
            before, keys = keys, changed
        lines.append(json.dumps({"step": step, _KEYS[type(command)]: keys}, ensure_ascii=False))
    version = 1 if all(isinstance(command, _IN_VERSION_1) for _, command in log) else VERSION
    head = f'{{"format": "{FORMAT}", "version": {version}, "interventions": [\n'
    write_atomically(path, (head + ",\n".join(lines) + "\n]}\n").encode())


def read_interventions(path: Path, first: Scene) -> list[Intervention]:
    """Return the log of a run that began in the `first` scene, in order of time. Raises InputError."""
    text, log, scene = read_text(path), list[Intervention](), first
    try:
        data = parse_json(text)
        if isinstance(data, dict) and isinstance(version := data.get("version"), int) and version > VERSION:
            raise InputError(f"version {version} needs a newer Jostle")
        for entry in sorted(checked(_Log, data).interventions, key=lambda each: each.step):
            if entry.scene is not None:
                scene = load_scene(dict(scene) | entry.scene)
            commands = (getattr(entry, key) for key in _KEYS.values())
            log += [
                Intervention(entry.step, scene if each is entry.scene else each)
                for each in commands
                if each is not None
            ]
    except InputError as error:
        raise error.within(path) from None
    return log
