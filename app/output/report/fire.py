"""What a report says of fire and smoke."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from app.output.report.parts import Figure, Heading, Part, Rows, Text, list_rows
from app.output.report.pictures import picture
from app.plots.fire_tables import tabulate_places
from app.plots.result_tables import Summary
from simcore.engine.fire.maps import read_map
from simcore.engine.fire.verdict import describe_fire
from simcore.formats.figures import format_number
from simcore.formats.measurements import Table
from simcore.frame import empty_frame
from simcore.replay.recordings import Recording
from simcore.scene.schema import Scene

_MAPS = {
    "aset": "ASET: when each place became untenable. Where it is blank, it did not.",
    "rset": "RSET: when the last person was at each place.",
    "margin": "ASET less RSET, where people walked. Where it is red, someone was there after it had become untenable.",
}


def report_fire(summary: Summary) -> Iterator[Part]:
    """Yield the verdict, the doses, and the times of each place that smoke reaches."""
    if not (fire := summary.get("fire")):
        return
    yield Heading("Fire and smoke")
    yield Text(describe_fire(summary), "finding")
    detector = f", by {fire['detector']}" if fire["detector"] else ""
    rows = [
        ["People in untenable air", format_number(fire["exposed"], 0), "people"],
        ["Longest time in untenable air", format_number(fire["longest_exposure"], 0), "s"],
        ["People incapacitated", format_number(fire["incapacitated"], 0), "people"],
        ["Highest dose of toxic gases", format_number(fire["highest_fed"], 3), "FED"],
        ["Highest dose of heat", format_number(fire["highest_heat_dose"], 3), "FED"],
        [f"Alarm{detector}", format_number(fire["alarm"], 0), "s"],
    ]
    yield Rows("Exposure", ["Figure", "Value", "Unit"], rows)
    yield from list_rows("Places with smoke", tabulate_places(summary))
    yield Text(
        "ASET is the time available until a place becomes untenable, and RSET the time that people needed to leave "
        "it. The margin is the smallest difference at any one spot. The maps of each level show all three.",
        "note",
    )


def map_fire(
    scene: Scene, summary: Summary, tables: Mapping[str, Table], recording: Recording | None
) -> dict[str, list[Figure]]:
    """Return a picture of the smoke and the maps of ASET and RSET, for each level that becomes untenable anywhere."""
    if not (fire := summary.get("fire")) or not (table := tables.get("tenability")):
        return {}
    maps: dict[str, Any] = {name: read_map(name, table, list(scene.elevations)) for name in _MAPS}
    worst: Any = max(fire["places"].values(), key=lambda each: each["exposed"], default={})
    found: dict[str, list[Figure]] = {}
    for level in np.unique(np.array(table["building_level"])[np.isfinite(table["aset_s"])]).tolist():
        figures = found[level] = []
        if recording is not None:
            time = min(worst.get("untenable") or worst.get("first_exposure") or recording.end, recording.end)
            caption = f"The smoke at {time:.0f} s."
            figures.append(picture(scene, recording.at(time), caption, colour_by="group", level=level))
        for name in filter(maps.get, _MAPS):
            frame = empty_frame(summary["simulated_seconds"], **maps[name])
            figures.append(picture(scene, frame, _MAPS[name], floor_map=name, wall_loads=False, level=level))
    return found
