"""What a run's summary must hold for reports to be made of it. Any other key is let through."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from simcore.scene.checking import checked

_Count = Annotated[int, Field(ge=0, lt=2**63)]
_Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_Finite = Annotated[float, Field(allow_inf_nan=False)]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)


class _People(_Part):
    created: _Count
    exited: _Count
    remaining: _Count


class _Above(_Part):
    density: float
    people: float
    longest: float | None


class _Compression(_Part):
    sustained: float | None


class _Crush(_Part):
    in_pain: _Count
    at_risk: _Count


class _Fluid(_Part):
    cell_size: float


class _Line(_Part):
    count: float
    flow: float | None


class _Area(_Part):
    kind: Literal["area"]


class _Reading(_Part):
    mean: float
    least: float
    greatest: float


class _Passage(_Part):
    count: float
    flow: float | None
    first: float | None
    last: float | None
    queue_seconds: _Seconds
    mean_wait: float | None
    longest_wait: float | None
    handbook_flow: float | None = None
    level_of_service: str | None = None
    width: float | None = None
    trips: _Count | None = None


class _Service(_Part):
    served: _Count
    gave_up: _Count
    waiting: _Count
    mean_wait: float | None
    p95_wait: float | None
    longest_wait: float | None
    longest_line: _Count
    mean_service: float | None
    use: list[float]


class _Assistance(_Part):
    brought_out: _Count
    in_refuges: _Count
    awaiting_help: _Count
    settled: _Count
    trips: _Count
    all_safe: _Seconds | None


class _Place(_Part):
    untenable: float | None
    caught: _Count
    exposed: _Count
    first_exposure: float | None
    aset: float | None
    rset: float | None
    margin: float | None


class _Fire(_Part):
    verdict: str
    live: bool
    exposed: _Count
    incapacitated: _Count
    first_exposure: float | None
    longest_exposure: float
    highest_fed: float
    highest_heat_dose: float
    margin: float | None
    alarm: float | None
    detector: str | None
    places: dict[str, _Place]


class _Cleared(_Part):
    cleared: float | None
    people: float | None = None
    elevation: float = 0.0
    occupants_left: float | None = None


class _Bottleneck(_Part):
    kind: str
    name: str
    level: str
    x: _Finite
    y: _Finite
    people: _Count
    mean_wait: _Seconds
    longest_wait: _Seconds
    queue_seconds: _Seconds
    peak_density: float | None
    people_in_danger: _Count
    text: str


class _Queueing(_Part):
    person_seconds: _Seconds
    longest_wait: _Seconds


class _HandCalculation(_Part):
    time: float | None


def _optional() -> Any:
    """May be left out, but not be null."""
    return Field(default=None)


class _Summary(_Part):
    jostle: str
    simulated_seconds: _Seconds
    steps: _Count
    people: _People
    evacuation_time: _Seconds | None
    gauges: dict[str, dict[str, Any]]
    warnings: list[str]
    peak_density: float | None = None
    exits: dict[str, float] = _optional()
    exit_flows: dict[str, float | None] = _optional()
    egress_time: dict[str, float | None] = _optional()
    time_above: _Above = _optional()
    compression: _Compression = _optional()
    crush: _Crush = _optional()
    fluid: _Fluid = _optional()
    doors: dict[str, _Passage] = _optional()
    stairs: dict[str, _Passage] = _optional()
    lifts: dict[str, _Passage] = _optional()
    services: dict[str, _Service] = _optional()
    assistance: _Assistance = _optional()
    fire: _Fire = _optional()
    refuges: dict[str, dict[str, float | None]] = _optional()
    trains: dict[str, dict[str, float | None]] = _optional()
    levels: dict[str, _Cleared] = _optional()
    rooms: dict[str, _Cleared] = _optional()
    groups: dict[str, _Cleared] = _optional()
    hand_calculation: _HandCalculation | None = None
    bottlenecks: list[_Bottleneck] = _optional()
    queueing: _Queueing = _optional()
    notes: list[str] = _optional()
    levels_of_service: dict[str, float | None] = _optional()
    levels_of_service_on_stairs: dict[str, float | None] = _optional()
    levels_of_service_in_queues: dict[str, float | None] = _optional()


def check_summary(summary: dict[str, Any]) -> None:
    """Raises InputError."""
    checked(_Summary, summary)
    for name, gauge in summary["gauges"].items():
        if "fluid" not in summary:
            checked(_Line if gauge.get("kind") == "line" else _Area, gauge, f"gauges.{name}")
        for quantity, reading in gauge.items() if "fluid" in summary else ():
            checked(_Reading, reading, f"gauges.{name}.{quantity}")
