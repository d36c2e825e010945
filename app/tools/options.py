"""The settings with which the tools make new elements."""

from app.document.furniture import FACINGS, PIECES
from app.document.regions import USES
from app.document.stair_forms import STAIR_FORMS
from simcore.dyes import dye_parameter
from simcore.limits import MOST_PEOPLE
from simcore.parameters import Settings, parameter
from simcore.scene.fluids import relative_density_parameter
from simcore.scene.schema import Scene

_AMOUNTS = {"density": "By density", "area": "By area per person", "count": "By head count"}
_USES = {name: f"{use.label}, {use.area:.3g} m² each" for name, use in USES.items()}


class Options(Settings):
    """What new elements are made with."""

    # fmt: off
    thickness: float = parameter(
        0.2, "Wall thickness", "How thick the next wall is.",
        unit="m", limits=(0, 2), live=True)
    width: float = parameter(1.0, "Door width", "How wide the next door is.", unit="m", limits=(0.3, 6), live=True)
    turnstile: bool = parameter(False, "Turnstile", "The next door lets only so many people through in a second.")
    rate: float = parameter(
        0.5, "Maximum flow", "The most people that the next turnstile passes in a second.",
        unit="/s", limits=(0.01, 10), live=True)
    piece: str = parameter(
        "table", "Piece", "What to put down. People walk round it.",
        choices={name: each.label for name, each in PIECES.items()})
    facing: str = parameter(
        "up", "Facing", "The direction on the plan in which someone who sits there looks.",
        choices={name: name.capitalize() for name in FACINGS})
    row_spacing: float = parameter(
        0.95, "Row spacing", "From the back of one row to the back of the next. A seat takes 0.4 m of it.",
        unit="m", limits=(0.9, 2), live=True)
    per_row: int = parameter(
        14, "Seats between aisles", "A longer row is divided by an aisle.", limits=(2, 60), whole=True, live=True)
    occupied: float = parameter(
        1.0, "Occupied", "The share of the seats that have someone in them.", limits=(0, 1), percent=True, live=True)
    fill: str = parameter(
        "density", "Fill",
        "How many people the next crowd has. The uses take the occupant load factors of the International Building "
        "Code, at second hand: check them against the code that applies to you.",
        choices=_AMOUNTS | _USES)
    density: float = parameter(1.5,
        "Density", "People per m² in the next crowd.", unit="/m²", limits=(0.01, 4), live=True)
    area: float = parameter(
        10.0, "Area per person", "The free floor for each person of the next crowd.",
        unit="m²", limits=(0.25, 100), live=True)
    count: int = parameter(
        30, "People", "How many are in the next crowd.",
        limits=(1, MOST_PEOPLE), whole=True, live=True)
    radius: float = parameter(1.0, "Brush size", "The radius of the brush.", unit="m", limits=(0.3, 10), live=True)
    form: str = parameter(
        "dog_leg", "Type", "The shape of the next stair, or a ramp or an escalator.",
        choices={name: each.label for name, each in STAIR_FORMS.items()})
    enclosed: bool = parameter(True, "Enclosed, with a door", "Put a room round the stair and its landing.")
    throughout: bool = parameter(True, "Through all levels", "Give every storey this stair, where it has floor there.")
    service: str = parameter(
        "gates", "Type", "Gates that are drawn on a wall make an opening in it. Desks stand further apart.",
        choices={"gates": "Gates", "desks": "Desks or tills"})
    servers: int = parameter(3, "Servers", "How many stand in the next row.", limits=(1, 60), whole=True, live=True)
    service_time: float = parameter(
        5.0, "Service time", "How long a server takes for each person. A distribution can be chosen afterwards.",
        unit="s", limits=(0.5, 600), live=True)
    line_each: bool = parameter(False, "A line to each server", "Otherwise one line feeds them all.")
    barriers: bool = parameter(False, "Between barriers", "Put barriers along both sides of the line.")
    dye: str = dye_parameter("The colour of the next smoke or water.")
    relative_density: float = relative_density_parameter(
        "That of the next object, over the fluid's. In water it floats below 1.")
    # fmt: on

    def count_people(self, floor_area: float) -> int:
        """Return the head count of a new crowd on so many m² of free floor."""
        if self.fill == "count":
            return self.count
        each = USES[self.fill].area if self.fill in USES else self.area if self.fill == "area" else 1 / self.density
        return max(1, round(floor_area / each))

    def list_active(self, names: tuple[str, ...], scene: Scene) -> set[str]:
        """Return those of a tool's options that have an effect in a scene."""
        form, active = STAIR_FORMS[self.form], set(names)
        if "fill" in names:
            active -= _AMOUNTS.keys() - {self.fill}
        if "crowd" not in scene.model.traits():
            active -= {"turnstile", "rate"}
        if "turnstile" in names and not self.turnstile:
            active.discard("rate")
        if not form.turns_back:
            active.discard("enclosed")
        if len(scene.levels) < 2 or form.kind != "stair":
            active.discard("throughout")
        return active
