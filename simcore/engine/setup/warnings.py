"""What a model cannot honour in a scene, and other sentences that several backends report."""

import shapely

from simcore.layers import Layer
from simcore.models import MODELS
from simcore.parameters import declared, quoted
from simcore.people.materials import Materials
from simcore.scene.schema import ELEMENT_LISTS, Scene

PATIENCE = 30.0  # s without progress, after which a run is said to have stalled
_AT_A_DOOR = 3.0  # m


def count_people(count: int) -> str:
    """Return a head count in words, such as "3 people"."""
    return "1 person" if count == 1 else f"{count:,} people"


def describe_held_back(scene: Scene, group: int, count: int) -> str:
    """Return the warning that some people of a source have found no room to come in."""
    return f"{scene.describe_group(group)}: {count_people(count)} held back for lack of room."


def describe_stall(scene: Scene, began: float, until: float, people: int, x: float, y: float) -> str:
    """Return the warning that people are stuck between two times, at a place in the scene's coordinates."""
    place, here = f"({x:.1f}, {y:.1f})", shapely.Point(x, y)
    near = [(each.footprint.distance(here), each.name) for _, each in scene.elements(("doors", "exits", "waypoints"))]
    near += [(landing.distance(here), link.name) for link in scene.links for landing in link.landings]
    if near and min(near)[0] < _AT_A_DOOR:
        place += f", at {quoted(min(near)[1])}"
    return (
        f"Nobody got nearer to an exit from {began:.0f} s to {until:.0f} s: {count_people(people)} stuck near {place}."
    )


def list_unsupported(scene: Scene) -> list[str]:
    """Return a warning for each thing in a scene that its model leaves out."""
    model = MODELS[scene.model.kind]
    ignored = [f"its {key}" for key in ELEMENT_LISTS if getattr(scene, key) and key not in model.supports]
    if model.mechanical and not model.materials and (scene.contacts or scene.materials != Materials()):
        ignored.append("its materials and stored contacts")
    for number, group in enumerate(() if Layer.FLUID in model.layers else scene.all_groups):
        foreign = group.model.keys() - declared(model.parameters).keys()
        ignored += [f'"{name}" of {scene.describe_group(number)}' for name in sorted(foreign)]
        if not model.mechanical and (group.bodies or (group.population and group.population.share_of_cyclists)):
            what = "a continuum" if model.continuum else "discs"
            ignored.append(f"the outlines of {scene.describe_group(number)}, whom it moves as {what},")
    if model.gridded:
        lacking = {
            "its gates' rates": any(door.rate for door in scene.doors),
            "the waits at its waypoints": any(each.wait for each in scene.waypoints),
            "its sources' delays": any(source.delay for source in scene.sources),
            "the spread of speeds": any(scene.speed_distribution(group)[1] for group in scene.all_groups),
            "the weight of queueing time": any(group.queue_weight for group in scene.all_groups),
            "its groups' preferences for exits": any(
                group.known_exits or group.entrance or group.follow_others for group in scene.all_groups
            ),
        }
        ignored += [what for what, there in lacking.items() if there]
    found = [f"The {model.title} model cannot honour {what} in this scene, and runs without." for what in ignored]
    changed = [
        (name, each) for name, each in declared(model.parameters).items() if getattr(scene.model, name) != each.default
    ]
    return found + [f"model.{name}: {each.help}" for name, each in changed if each.retired]
