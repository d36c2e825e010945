"""`jostle crowd`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from app.cli.progress import compile_with_progress, progress_bar
from app.cli.scenes import changes_from
from simcore.engine.setup.prepared_scene import PreparedScene
from simcore.engine.setup.warnings import count_people
from simcore.files import check_writable, write_atomically
from simcore.formats.body_tables import body_table_text, population_changes
from simcore.formats.lemons_out import write_case
from simcore.kernel_cache import PACKING
from simcore.measure.packing import inner_density
from simcore.scene.crowds import closed_in, crowd_scene
from simcore.scene.editing import edit_scene

_TABLE = "crowd.csv"


def make_crowd(
    out: Path, group: dict[str, Any], seed: int, area: str, tables: Sequence[Path], settings: Sequence[str] | None
) -> None:
    from simcore.engine.setup.initial_packing import pack_bodies_stepwise

    check_writable(out)
    changes = (population_changes(tables) if tables else {}) | changes_from(settings)
    changes = {f"groups.0.population.{path}": value for path, value in changes.items()}
    population = edit_scene(crowd_scene({"count": 0}), changes).groups[0].population
    prepared = PreparedScene(crowd_scene(group | {"population": population}, seed, area))
    compile_with_progress(PACKING)
    with progress_bar("Placing") as report:
        for _ in pack_bodies_stepwise(prepared):
            report(float(prepared.population.sizes.mean()) ** 4)
    scene, frame = prepared.scene, prepared.first_frame()
    if area == "square":
        scene, frame = closed_in(scene, frame)
    assert frame.bodies is not None
    out.mkdir(parents=True, exist_ok=True)
    write_case(scene, frame, out, as_zip=False)
    write_atomically(out / _TABLE, body_table_text(frame.bodies, frame.ids.tolist()).encode())
    density = inner_density(positions=frame.positions)
    print(
        f"{out} holds {count_people(len(frame))}"
        + f", at {density:.2f} /m² away from the edge" * (not math.isnan(density))
    )
