"""Writes the reference pages of the manual from the declarations: `python docs/scripts/make_reference.py`."""

import json
import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from typer.main import get_command

from app.cli.commands import application
from app.window.actions import by_menu
from simcore.models import MODELS
from simcore.parameters import Settings, declared
from simcore.people.materials import Material, Pair
from simcore.people.mobility import MOBILITIES
from simcore.people.population import Person, Population
from simcore.people.random import Delay
from simcore.scene.assistance import Refuge
from simcore.scene.elements import (
    Backdrop,
    Door,
    ExtrudedElement,
    Force,
    Link,
    MeasuredTracks,
    Obstacle,
    PushEvent,
    Room,
    Zone,
)
from simcore.scene.fluids import FloatingObject, Inflow, MovingObstacle, Pool, SmokeSource, VortexRing
from simcore.scene.footage import Footage
from simcore.scene.groups import Group, Source
from simcore.scene.hazards import Detector, Fire, FireSettings, Vent
from simcore.scene.schema import Scene
from simcore.scene.services import Service
from simcore.scene.storeys import Level, Lift, Stair
from simcore.scene.trains import Train
from simcore.scene.view import View

DOCS = Path(__file__).resolve().parents[1]
_WRITTEN = "`docs/scripts/make_reference.py` writes this page from the code."
_PARAMETERS = f"""# Parameter reference

{_WRITTEN} A *live* parameter may change during a run; a *group* may
have its own value of those so marked. Values are as files hold them:
the window shows radians as degrees, and shares as per cent.
"""
_COMMANDS = f"""# Commands and flags

{_WRITTEN} [Command line](command-line.md) has examples, and the files of a run.
`jostle --version` prints the version, and every command takes `--help`.
"""
_SHORTCUTS = f"""# Menus and keys

{_WRITTEN} On macOS, Ctrl is ⌘. What a scene's model cannot use is not
offered.
"""


def _table(settings: type[Settings], without: type[Settings] = Settings) -> Iterator[str]:
    yield "| Key | Default | Allowed | Meaning | |\n|---|---|---|---|---|"
    for name, each in declared(settings).items():
        if declared(without).get(name) is not each:
            default = "" if each.default in (None, ...) else f"`{json.dumps(each.default)}`"
            marks = ", ".join(mark for mark, applies in (("live", each.live), ("group", each.per_group)) if applies)
            yield f"| `{name}` | {default} | {each.allowed.removeprefix('a number from ')} | {each.help} | {marks} |"
    yield ""


def parameters() -> str:
    lines = [_PARAMETERS]
    sections: dict[str, type[Settings]] = {"Scene": Scene, "View": View, "Obstacles": Obstacle, "Doors": Door}
    sections |= {"Rooms": Room, "Levels": Level, "Stairs": Stair, "Lifts": Lift}
    sections |= {"Service points": Service, "Trains": Train, "Refuges": Refuge}
    sections |= {"Fire and smoke, under `fire`": FireSettings, "Fires": Fire, "Vents": Vent, "Detectors": Detector}
    sections |= {"Zones": Zone, "Links": Link, "Delays and waits": Delay, "Backdrops": Backdrop, "Groups": Group}
    sections |= {"Population": Population, "One person of a population": Person, "Events": PushEvent, "Forces": Force}
    sections |= {"Tracks": MeasuredTracks, "Footage": Footage, "Materials": Material, "Pairs of materials": Pair}
    sections |= {
        "Heights in space": ExtrudedElement,
        "Smoke": SmokeSource,
        "Water": Pool,
        "Inflows": Inflow,
        "Movers": MovingObstacle,
        "Floating objects": FloatingObject,
        "Rings": VortexRing,
    }
    for title, settings in sections.items():
        lines += [
            f"## {title}\n",
            *_table(settings, without=Settings if settings is ExtrudedElement else ExtrudedElement),
        ]
        if settings is Group:
            lines += ["## Sources\n\nAs groups, with:\n", *_table(Source, without=Group)]
    lines.append("## Mobility\n\n| `mobility` | Who | Mean speed (m/s) | Deviation | Down stairs | Up stairs |")
    lines.append("|---|---|---|---|---|---|")
    for name, (who, mean, spread, (down, up), _) in MOBILITIES.items():
        stairs = "Never | Never" if name == "wheelchair" else f"{mean * down:.2f} | {mean * up:.2f}"
        lines.append(f"| `{name}` | {who} | {mean:.2f} | {spread:.2f} | {stairs} |")
    lines.append("\nSpeeds on stairs are in plan, at a slope of 32°.\n")
    for kind, model in MODELS.items():
        lines += [f"## {kind}\n", *_table(model.parameters)]
        if model.channels:
            lines.append("Channels: " + ", ".join(f"`{each.name}` ({each.unit})" for each in model.channels) + ".\n")
    return "\n".join(lines)


def _spelling(flag: Any) -> str:
    if flag.param_type_name == "argument":
        return flag.metavar if flag.required or flag.metavar.startswith("[") else f"[{flag.metavar}]"
    return f"{min(flag.opts, key=len)} {flag.metavar or ''}".strip()


def commands() -> str:
    lines = [_COMMANDS]
    group: Any = get_command(application)
    for name, command in group.commands.items():
        needed = [_spelling(flag) for flag in command.params if flag.required or flag.param_type_name == "argument"]
        lines += [f"## {name}\n", f"`{' '.join(['jostle', name, *needed])}`\n", f"{command.help}\n"]
        if command.params:
            lines.append("| Argument | Default | Meaning |\n|---|---|---|")
            for flag in command.params:
                spelt = ", ".join([_spelling(flag), *sorted(flag.opts, key=len)[1:]]).replace("|", "\\|")
                default = "" if flag.default in (None, "") or flag.default is False else f"`{flag.default}`"
                lines.append(f"| `{spelt}` | {default} | {flag.help} |")
            lines.append("")
    return "\n".join(lines)


def shortcuts() -> str:
    lines = [_SHORTCUTS]
    for title, actions in by_menu().items():
        lines += [f"## {title}\n", "| Action | Key | Does |\n|---|---|---|"]
        lines += [f"| {each.text} | `{'` or `'.join(each.keys)}` | {each.help} |" for each in actions] + [""]
    return "\n".join(lines).replace("&", "")


_API = runpy.run_path(str(Path(__file__).with_name("api_reference.py")))
PAGES = {
    "api-reference.md": _API["api_reference"],
    "parameters.md": parameters,
    "commands.md": commands,
    "shortcuts.md": shortcuts,
}

if __name__ == "__main__":
    for page, text_of in PAGES.items():
        (DOCS / page).write_text(text_of(), encoding="utf-8")
