"""What was done to a run while it went on, and the file that keeps it."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field

from simcore.errors import InputError
from simcore.files import read_text, write_atomically
from simcore.parameters import Settings
from simcore.scene.bodies import Id
from simcore.scene.checking import checked
from simcore.scene.schema import Scene
from simcore.scene.shapes import Many, Point
from simcore.scene.storage import load_scene, parse_json

FORMAT, VERSION = "jostle-interventions", 1


class ApplyForce(Settings):
    """As `Run.push` takes it."""

    ids: Many[Id] = ()
    force: tuple[float, float] | tuple[tuple[float, float], ...] = (0, 0)


class StirFluid(Settings):
    """As `Run.touch` takes it."""

    place: Point | None = None
    radius: float = Field(default=0.0, ge=0, le=1e4)
    stirs: bool = True


class Intervention(NamedTuple):
    step: int
    """How many had been taken."""
    act: Scene | ApplyForce | StirFluid


class _Entry(Settings):
    step: int = Field(ge=0)
    scene: dict[str, Any] | None = None
    """The keys of the scene that changed."""
    push: ApplyForce | None = None
    touch: StirFluid | None = None


class _Log(Settings):
    format: Literal["jostle-interventions"]
    version: int
    interventions: Many[_Entry]


def write_interventions(path: Path, first: Scene, log: Sequence[Intervention]) -> None:
    lines, before = [], first.model_dump(mode="json")
    for step, act in log:
        keys = act.model_dump(mode="json")
        if isinstance(act, Scene):
            changed = {key: keys.get(key, []) for key in before | keys if keys.get(key) != before.get(key)}
            before, keys = keys, changed
        kind = "scene" if isinstance(act, Scene) else "push" if isinstance(act, ApplyForce) else "touch"
        lines.append(json.dumps({"step": step, kind: keys}, ensure_ascii=False))
    head = f'{{"format": "{FORMAT}", "version": {VERSION}, "interventions": [\n'
    write_atomically(path, (head + ",\n".join(lines) + "\n]}\n").encode())


def read_interventions(path: Path, first: Scene) -> list[Intervention]:
    """Those of a run that began in the `first` scene."""
    text, log, scene = read_text(path), list[Intervention](), first
    try:
        data = parse_json(text)
        if isinstance(data, dict) and isinstance(version := data.get("version"), int) and version > VERSION:
            raise InputError(f"version {version} needs a newer Jostle")
        for entry in sorted(checked(_Log, data).interventions, key=lambda each: each.step):
            if entry.scene is not None:
                scene = load_scene(dict(scene) | entry.scene)
            acts = (scene if entry.scene is not None else None), entry.push, entry.touch
            log += [Intervention(entry.step, act) for act in acts if act is not None]
    except InputError as error:
        raise error.within(path) from None
    return log
