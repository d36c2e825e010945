"""One run of a study, and the figures that it comes to. What goes in and out is plain data, so it can travel."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from simcore.engine.fire.verdict import describe_fire
from simcore.errors import InputError, SimulationError
from simcore.layers import Layer
from simcore.scene.editing import edit_scene
from simcore.scene.layout import get_layout
from simcore.scene.schema import Scene
from simcore.scene.storage import load_scene, parse_json
from simcore.version import __version__

DONE, UNFINISHED, FAILED, NOT_RUN = "done", "unfinished", "failed", "not run"
FIGURES = {
    "evacuation_time_s": ("Evacuation time (s)", "evacuation_time"),
    "egress_mean_s": ("Mean egress time (s)", "egress_time", "mean"),
    "egress_p95_s": ("Egress time of 95% (s)", "egress_time", "p95"),
    "peak_density": ("Peak density (people/m²)", "peak_density"),
    "person_seconds_above": ("Time above the critical density (person-seconds)", "time_above", "person_seconds"),
    "compression_n": ("Sustained compression (N)", "compression", "sustained"),
    "crowd_pressure": ("Peak crowd pressure (1/s²)", "crowd_pressure", "peak"),
    "hand_calculation_s": ("SFPE hand calculation (s)", "hand_calculation", "time"),
    "all_safe_s": ("Time until all are out or in a refuge (s)", "assistance", "all_safe"),
    "in_refuges": ("People in refuges", "assistance", "in_refuges"),
    "people_at_risk": ("People at risk of crushing", "crush", "at_risk"),
    "people_exposed": ("People in untenable air", "fire", "exposed"),
    "people_incapacitated": ("People incapacitated", "fire", "incapacitated"),
    "highest_fed": ("Highest dose of toxic gases (FED)", "fire", "highest_fed"),
    "safety_margin_s": ("Smallest margin of ASET over RSET (s)", "fire", "margin"),
}
"""A label to each, and where a run's summary has it."""
COUNTS = "simulated_s", "created", "exited", "remaining"
_OF_GAUGES = {
    "flow": "Flow at {} (people/s)",
    "mean_density": "Mean density in {} (people/m²)",
    "speed": "Mean speed at {} (m/s)",
    "water_height": "Highest water at {} (m)",
    **{f"force_{axis}": f"Mean force along {axis} in {{}} (N, or N/m in a plane)" for axis in "xyz"},
}
_OF_BUILDINGS = {"cleared": "Level {} cleared (s)", "people": "People through {}", "wait": "Mean wait at {} (s)"}
_OF_SERVICES = {
    "mean_wait": "Mean wait in line at {} (s)",
    "p95_wait": "Wait of 95% at {} (s)",
    "longest_wait": "Longest wait at {} (s)",
    "longest_line": "Most people in line at {}",
    "served": "People served at {}",
    "gave_up": "People who gave up at {}",
    "use": "Use of the servers at {} (%)",
}
_OF_TRAINS = {"left_behind": "People left behind by {}", "platform_wait": "Mean wait for {} (s)"}
_OF_QUEUEING = {
    "time_lost_s": ("Time lost in queues (person-seconds)", "person_seconds"),
    "longest_wait_s": ("Longest wait at any one place (s)", "longest_wait"),
}
_BY_NAME = _OF_TRAINS | _OF_GAUGES | _OF_BUILDINGS | _OF_SERVICES
FIGURE_KINDS = frozenset({*FIGURES, *_BY_NAME, *_OF_QUEUEING, "queue_seconds"})
"""What the name of a figure can have before its colon."""
_BETTER_HIGH = "safety_margin_s", "flow", "served", "speed"
_MOST_PASSAGES = 24  # doors, stairs and lifts, beyond which only their total queueing is a figure


class RunOutcome(NamedTuple):
    """Whether a run finished, and its figures."""

    status: str
    figures: Mapping[str, float] = {}
    message: str = ""


def figure_label(figure: str) -> str:
    kind, _, name = figure.partition(":")
    if figure == "queue_seconds":
        return "Queueing at all doors, stairs and lifts (person-seconds)"
    if figure in FIGURES or figure in _OF_QUEUEING:
        return (FIGURES.get(figure) or _OF_QUEUEING[figure])[0]
    return _BY_NAME[kind].format(name) if kind in _BY_NAME else f"{kind} {name}"


def is_better_high(figure: str) -> bool:
    """Return whether more of a figure is better, as of a smoke margin or a flow."""
    return figure.partition(":")[0] in _BETTER_HIGH


def name_worst_percentile(figure: str) -> str:
    """Return the name of the percentile beyond which the worst twentieth of the runs lies."""
    return "5th percentile" if is_better_high(figure) else "95th percentile"


def extract_figures(summary: Mapping[str, Any]) -> dict[str, float]:
    """Return the figures of a run's summary. What a run does not have is left out."""
    found: dict[str, Any] = {}
    for name, (_, *keys) in FIGURES.items():
        found[name] = summary.get(keys[0]) if len(keys) == 1 else (summary.get(keys[0]) or {}).get(keys[1])
    for name, service in summary.get("services", {}).items():
        found |= {f"{kind}:{name}": service[kind] for kind in _OF_SERVICES}
        found[f"use:{name}"] = 100 * sum(service["use"]) / len(service["use"])
    for name, train in summary.get("trains", {}).items():
        found |= {f"left_behind:{name}": train["left_behind"], f"platform_wait:{name}": train["mean_wait"]}
    found |= {f"flow:{name}": flow for name, flow in summary.get("exit_flows", {}).items()}
    for name, gauge in summary.get("gauges", {}).items():
        for kind in _OF_GAUGES:
            value = gauge.get(kind)
            value = value["greatest" if kind == "water_height" else "mean"] if isinstance(value, dict) else value
            found[f"{kind}:{name}" + " (gauge)" * (f"{kind}:{name}" in found)] = value
    found |= {name: value for name, value in _extract_building_figures(summary).items() if name not in found}
    found |= {name: summary.get("queueing", {}).get(key) for name, (_, key) in _OF_QUEUEING.items()}
    return {name: value for name, value in found.items() if value is not None}


def _extract_building_figures(summary: Mapping[str, Any]) -> dict[str, Any]:
    passages = [item for key in ("doors", "stairs", "lifts") for item in summary.get(key, {}).items()]
    found = {"queue_seconds": sum(each["queue_seconds"] for _, each in passages)} if passages else {}
    if len(levels := summary.get("levels", {})) > 1:
        found |= {f"cleared:{name}": each["cleared"] for name, each in levels.items()}
    for name, each in passages if len(passages) <= _MOST_PASSAGES else ():
        found |= {f"people:{name}": each["count"], f"flow:{name}": each["flow"], f"wait:{name}": each["mean_wait"]}
    return found


def _should_empty(scene: Scene) -> bool:
    """Not so if people keep coming to the end, or some are meant to stay."""
    endless = any(each.due_by(2 * scene.duration + each.every) > each.due_by(scene.duration) for each in scene.sources)
    endless &= scene.alarm is None or scene.alarm >= scene.duration
    staying = any(group.goal is not None for group in scene.all_groups)
    return any(get_layout(scene, level).exits for level in scene.elevations) and not endless and not staying


def run_case(scene_text: str, changes: Mapping[str, Any], version: str) -> tuple[Any, ...]:
    """Run one case on one core, and return the fields of its `RunOutcome`."""
    from simcore.engine.simulation import Simulation

    if version != __version__:
        raise SimulationError(f"a worker has Jostle {__version__} and the study {version}; install the same on both")
    try:
        scene = edit_scene(load_scene(parse_json(scene_text)), changes)
        run = Simulation(scene, threads=1)
        run.run()
    except (InputError, SimulationError) as error:
        return tuple(RunOutcome(FAILED, {}, str(error)))
    summary = run.summary()
    counts = {"simulated_s": summary["simulated_seconds"]} | (
        {} if Layer.PEOPLE not in scene.layers else summary["people"]
    )
    notes = [*filter(None, [describe_fire(summary)]), *summary["warnings"]]
    staying = summary.get("assistance", {}).get("in_refuges", 0) + summary.get("fire", {}).get("incapacitated", 0)
    if unfinished := run.remaining > staying and _should_empty(scene):
        notes = [f"{run.remaining:,} were still inside at the time limit.", *notes]
    return tuple(RunOutcome(UNFINISHED if unfinished else DONE, counts | extract_figures(summary), " ".join(notes)))
