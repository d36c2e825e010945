"""Writes docs/parameters.md from the declarations: `python packaging/make_reference.py`."""

import json
from collections.abc import Iterator
from pathlib import Path

from simcore.models import MODELS
from simcore.parameters import Settings, declared
from simcore.people.chance import Delay
from simcore.people.materials import Material, Pair
from simcore.people.mobility import MOBILITIES
from simcore.people.population import Person, Population
from simcore.scene.elements import Backdrop, Door, Force, Link, Obstacle, Push, Spanning, Tracks, Zone
from simcore.scene.fluids import Inflow, Mover, Ring, Smoker
from simcore.scene.footage import Footage
from simcore.scene.groups import Group, Source
from simcore.scene.schema import Scene
from simcore.scene.view import View

PAGE = Path(__file__).resolve().parents[1] / "docs" / "parameters.md"
_INTRODUCTION = """# Parameter reference

`packaging/make_reference.py` writes this page from the code. A *live* parameter may change during a run; a *group* may
have its own value of those so marked.
"""


def _table(settings: type[Settings], without: type[Settings] = Settings) -> Iterator[str]:
    yield "| Key | Default | Allowed | Meaning | |\n|---|---|---|---|---|"
    for name, each in declared(settings).items():
        if declared(without).get(name) is not each:
            default = "" if each.default is None else f"`{json.dumps(each.default)}`"
            marks = ", ".join(mark for mark, applies in (("live", each.live), ("group", each.per_group)) if applies)
            yield f"| `{name}` | {default} | {each.allowed.removeprefix('a number from ')} | {each.help} | {marks} |"
    yield ""


def reference() -> str:
    lines = [_INTRODUCTION]
    sections: dict[str, type[Settings]] = {"Scene": Scene, "View": View, "Obstacles": Obstacle, "Doors": Door}
    sections |= {"Zones": Zone, "Links": Link, "Delays and waits": Delay, "Backdrops": Backdrop, "Groups": Group}
    sections |= {"Population": Population, "One person of a population": Person, "Events": Push, "Forces": Force}
    sections |= {"Tracks": Tracks, "Footage": Footage, "Materials": Material, "Pairs of materials": Pair}
    sections |= {"Heights in space": Spanning, "Smoke": Smoker, "Inflows": Inflow, "Movers": Mover, "Rings": Ring}
    for title, settings in sections.items():
        lines += [f"## {title}\n", *_table(settings, without=Settings if settings is Spanning else Spanning)]
        if settings is Group:
            lines += ["## Sources\n\nAs groups, with:\n", *_table(Source, without=Group)]
    lines.append("## Mobility\n\n| `mobility` | Who | Mean speed (m/s) | Deviation |\n|---|---|---|---|")
    lines += [*(f"| `{name}` | {who} | {mean} | {spread} |" for name, (who, mean, spread) in MOBILITIES.items()), ""]
    for kind, model in MODELS.items():
        lines += [f"## {kind}\n", *_table(model.parameters)]
        if model.channels:
            lines.append("Channels: " + ", ".join(f"`{each.name}` ({each.unit})" for each in model.channels) + ".\n")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
