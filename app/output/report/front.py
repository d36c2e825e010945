"""What every report has: its title page, and the limits of the method."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from app.output.report.parts import Bullets, Heading, Part, Report
from app.output.report.pictures import picture_cover
from simcore.formats.measurements import Table
from simcore.frame import Frame
from simcore.layers import Layer
from simcore.models import MODELS
from simcore.scene.hazards import QUALITATIVE
from simcore.scene.schema import Scene

NOT_CERTIFIED = "Jostle is for teaching, research and early design. It is not certified for life-safety approval."


def assemble_report(
    scene: Scene, kind: str, version: str, first: Frame, parts: Sequence[Part], data: Mapping[str, Table]
) -> Report:
    """Return a report with its title page.

    Args:
        kind: What it is a report of, such as "Evacuation simulation".
        version: That of the Jostle which made the runs.
        first: The frame for the title page's picture.
    """
    project, today = scene.project, date.today()
    facts = {
        "Scene": scene.title if project.name else "",
        "Client": project.client,
        "Author": project.author,
        "Reference": project.reference,
        "Date": f"{today.day} {today:%B %Y}",
        "Calculated by": f"Jostle {version}",
    }
    title, listed = project.name or scene.title or "Untitled scene", [item for item in facts.items() if item[1]]
    return Report(title, kind, listed, picture_cover(scene, first), NOT_CERTIFIED, parts, data)


def report_limits(scene: Scene, *of_the_runs: str) -> Iterator[Part]:
    """Yield the section on what the results cannot say, with some points on how the runs were made."""
    status = MODELS[scene.model.kind].validation_status
    points = [NOT_CERTIFIED, *of_the_runs, f"Validation of the model: {status} Jostle's manual gives the figures."]
    if Layer.PEOPLE in scene.layers:
        points.append(
            "The results hold only for the assumptions above. The number of people, their pre-movement times and the "
            "exits that they know usually matter more than the model. No safety factor has been applied."
        )
        points.append(
            "People take the route that they expect to be quickest among the exits that they know. They do not "
            "search, read signs, turn back for belongings or fall over."
        )
    if scene.levels:
        points.append("People do not tire on long stairs, so times for tall buildings may be too short.")
    if scene.has_hazards:
        points.append("The smoke is only as good as its source. Tenability limits and doses are for healthy adults.")
    if scene.has_live_fire:
        points.append(QUALITATIVE)
    yield Heading("Limits of the method")
    yield Bullets(points)
