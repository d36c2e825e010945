"""The report of one run."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from app.output.report import overview
from app.output.report.assistance import report_assistance, report_trains
from app.output.report.assumptions import report_assumptions
from app.output.report.building import report_clearing, report_passages, report_service
from app.output.report.fire import map_fire, report_fire
from app.output.report.front import assemble_report, report_limits
from app.output.report.levels import report_levels
from app.output.report.maps import map_densities, map_forces
from app.output.report.parts import Figure, Heading, Part, Report, Rows, Text, subheading
from app.output.report.pictures import picture
from app.output.report.services import report_services
from simcore.engine.setup.problems import list_warnings
from simcore.formats.charts import SERIES, Curve, line_chart
from simcore.formats.figures import format_number, format_short
from simcore.formats.measurements import Table
from simcore.frame import Frame, empty_frame
from simcore.layers import Layer
from simcore.replay.recordings import Recording
from simcore.scene.commands import Intervention, StirFluid
from simcore.scene.editing import acting_changes
from simcore.scene.schema import Scene
from simcore.study.criteria import judge_run, list_limits
from simcore.study.outcomes import extract_figures

_DATA = "people", "services", "trains", "counts", "densities", "crossings", "gauges"
"""The tables of a run that a workbook gets too."""
_OF_FLUIDS = {
    "speed_m_s": "Speed (m/s)",
    "water_height_m": "Water height (m)",
    "force_x_n": "Force along x (N, or N/m in a plane)",
}


class RunResults(NamedTuple):
    """Everything about a run that its report is made from."""

    scene: Scene
    summary: Mapping[str, Any]
    tables: Mapping[str, Table]
    recording: Recording | None
    """None for a run that recorded no frames."""
    log: Sequence[Intervention]
    simulated: bool


def _curves(table: Table, by: str, column: str, kind: str | None = None) -> list[Curve]:
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(table.get(by, ())):
        if kind is None or table["kind"][row] == kind:
            rows.setdefault(name, []).append(row)
    curves = [
        Curve(name, *([table[each][row] for row in own] for each in ("time_s", column))) for name, own in rows.items()
    ]
    curves = [each for each in curves if np.isfinite(each.y).any()]
    return curves if len(curves) < len(SERIES) else sorted(curves, key=lambda each: -np.nanmax(np.abs(each.y)))


def _chart(label: str, curves: Sequence[Curve], caption: str) -> Figure:
    return Figure(partial(line_chart, label, curves), caption)


def _report_egress(results: RunResults) -> Iterator[Part]:
    summary, counts = results.summary, results.tables.get("counts", {})
    yield Heading("Egress and density")
    yield overview.tabulate_totals(summary)
    exits, lines = (_curves(counts, "name", "count", kind) for kind in ("exit", "line"))
    if exits:
        total = [Curve("all exits", exits[0].x, np.sum([each.y for each in exits], axis=0).tolist())]
        curves = [*exits[: len(SERIES) - 1], *total] if len(exits) > 1 else exits
        yield _chart("People out", curves, "How many people have left by each exit.")
    if exits or lines:
        flows, gauges = summary.get("exit_flows", {}), summary["gauges"].items()
        rows = [(name, "exit", count, flows.get(name)) for name, count in summary.get("exits", {}).items()]
        rows += [(name, "line", each["count"], each["flow"]) for name, each in gauges if each["kind"] == "line"]
        cells = [[name, kind, format_number(count, 0), format_number(flow, 2)] for name, kind, count, flow in rows]
        yield Rows("Flows", ["Name", "Kind", "People", "Flow (people/s)"], cells)
        yield Text("A flow is taken between the 10th and the 90th percentile of those who crossed.", "note")
        curves = [*_curves(counts, "name", "flow_per_s", "exit"), *_curves(counts, "name", "flow_per_s", "line")]
        yield _chart("Flow (people/s)", curves, "The flow at each exit and line, over the last 5 s.")
    if areas := _curves(results.tables.get("densities", {}), "area", "voronoi_density"):
        yield _chart("Density (people/m²)", areas, "The density in each measurement area, by Voronoi cells.")
    yield from report_service(summary)


def _report_fluid(results: RunResults) -> Iterator[Part]:
    scene, recording, gauges = results.scene, results.recording, results.tables.get("gauges", {})
    yield Heading("Flow")
    if recording is not None:
        for time in (recording.end / 3, recording.end):
            yield picture(scene, recording.at(time), f"The flow at {time:.1f} s.")
        view: dict[str, Any] = {"show": "pressure", "colour_limit": None, "flow_lines": "none"}
        yield picture(scene, recording.at(recording.end), "The pressure at the end.", **view)
    for column, title in _OF_FLUIDS.items():
        if column in gauges and (curves := _curves(gauges, "gauge", column)):
            yield _chart(title, curves, "The reading of each gauge.")
    rows = [
        [name, quantity.replace("_", " "), *(format_short(each[key]) for key in ("mean", "least", "greatest"))]
        for name, quantities in results.summary["gauges"].items()
        for quantity, each in quantities.items()
    ]
    if rows:
        yield Rows("Gauges", ["Gauge", "Reading, in SI units", "Mean", "Least", "Greatest"], rows)


def _report_interventions(results: RunResults) -> Iterator[Part]:
    """Those of one kind that follow each other are one row."""
    rows, scene, summary = list[list[str]](), results.scene, results.summary
    for step, act in results.log:
        what = "a hand in the fluid" if isinstance(act, StirFluid) else "a push by hand"
        if isinstance(act, Scene):
            what, scene = "changed: " + ", ".join(acting_changes(scene, act)[:4]), act
        if not rows or rows[-1][1] != what:
            rows.append([f"{step * summary['simulated_seconds'] / max(summary['steps'], 1):.1f} s", what])
    if rows:
        yield subheading("What was done during the run")
        yield Rows("Interventions", ["From", "Intervention"], rows)


def _report_crowd(results: RunResults, last_scene: Scene, warnings: Sequence[str], first: Frame) -> Iterator[Part]:
    scene, summary, tables, recording = results[:4]
    judgements = judge_run(list_limits(scene.criteria), extract_figures(summary))
    yield from overview.report_summary(summary, judgements, len(warnings))
    yield from overview.report_criteria(judgements)
    yield from overview.report_bottlenecks(summary)
    yield from _report_warnings(warnings)
    yield from report_fire(summary)
    yield from _report_egress(results)
    densities = map_densities(scene, tables.get("map", {}), summary["simulated_seconds"])
    maps = densities, map_forces(scene, recording), map_fire(last_scene, summary, tables, recording)
    yield from report_levels(scene, first, maps, summary.get("bottlenecks", ()))
    yield from report_services(summary, tables)
    yield from report_passages(summary, scene.flow_limits)
    yield from report_clearing(summary)
    yield from report_assistance(summary)
    yield from report_trains(summary)


def _report_warnings(warnings: Sequence[str]) -> Iterator[Part]:
    if warnings:
        yield Heading("Warnings")
        yield from (Text(each, "warning") for each in warnings)


def build_run_report(results: RunResults) -> Report:
    """Return the report of a run, or of recorded trajectories."""
    scene, summary, recording = results.scene, results.summary, results.recording
    last_scene = next((act for _, act in reversed(results.log) if isinstance(act, Scene)), scene)
    warnings, first = list_warnings(last_scene, summary["warnings"]), recording.at(0) if recording else empty_frame()
    parts: list[Part] = [Heading("Summary")]
    if Layer.FLUID in scene.layers:
        kind, chance = "Flow simulation", "The fluid is solved on a grid, and shows no detail finer than its cells."
        cells = f", on cells of {summary['fluid']['cell_size']:.3g} m" if "fluid" in summary else ""
        parts += [Text(f"The fluid ran for {summary['simulated_seconds']:g} s{cells}."), *_report_warnings(warnings)]
        parts += [*_report_fluid(results), *report_levels(scene, first)]
        first = recording.at(recording.end) if recording else first
    else:
        kind = "Crowd simulation" if results.simulated else "Measurement of recorded trajectories"
        chance = f"This is one run, with the random seed {scene.seed}. Another seed gives other figures; "
        chance += "a study of many seeds says by how much they vary."
        parts += _report_crowd(results, last_scene, warnings, first)
    if results.simulated:
        parts += [*report_assumptions(scene), *_report_interventions(results), *report_limits(scene, chance)]
    data = {f"{name}.csv": results.tables[name] for name in _DATA if any(results.tables.get(name, {}).values())}
    return assemble_report(scene, kind, summary["jostle"], first, parts, data)
