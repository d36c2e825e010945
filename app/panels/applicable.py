"""Which of an element's keys mean something in its scene, and what they can be set to."""

from dataclasses import replace

from app.document.operations import list_levels
from simcore.models import MODELS
from simcore.parameters import Parameter, declared
from simcore.scene.elements import Element
from simcore.scene.groups import Group
from simcore.scene.inactive.table import InactiveKeys
from simcore.scene.schema import Scene
from simcore.scene.services import Service
from simcore.scene.storeys import Lift, Stair
from simcore.scene.trains import Train
from simcore.scene.ways_out import list_ways_out


def list_parameters(scene: Scene, element: Element) -> dict[str, Parameter]:
    """Return the parameters that have an effect on an element in a scene, and those that are set without having one."""
    parameters, hidden = dict(declared(type(element))), InactiveKeys(scene).list_hidden(element)

    def offer(key: str, names: list[str]) -> None:
        parameters[key] = replace(parameters[key], choices={name: name for name in names})

    if "material" in parameters:
        offer("material", list(scene.materials.names))
    if isinstance(element, Group):
        offer("entrance", [*list_ways_out(scene), *filter(None, [element.entrance])])
        del parameters["party"]  # the editor of parties has it
    if isinstance(element, Service):
        offer("give_up_to", [*list_ways_out(scene), *filter(None, [element.give_up_to])])
        hidden -= {"servers"}  # it shapes the drawing, even before anyone is sent there
    if isinstance(element, Train):
        taken = {train.source for train in scene.trains} - {element.source}
        offer("source", [each.name for each in scene.sources if each.level == element.level and each.name not in taken])
        hidden |= set() if parameters["source"].choices else {"source"}
    if isinstance(element, Stair):
        levels = {name: name for name in list_levels(scene)[::-1]}
        parameters = {
            "kind": parameters["kind"],
            "from": Parameter(element.from_level, "From", "The level at which its path begins.", choices=levels),
            "to": Parameter(element.to, "To", "The level at which its path ends.", choices=levels),
        } | parameters
    if isinstance(element, Lift):
        offer("start_level", [name for name in list_levels(scene)[::-1] if name in element.levels])
    return {name: each for name, each in parameters.items() if name not in hidden}


def list_own_parameters(scene: Scene, group: Group) -> dict[str, Parameter]:
    """Return the model parameters that a group may set, and those of other models that it has set."""
    own = {name: each for name, each in declared(type(scene.model)).items() if each.per_group}
    for model in MODELS.values():
        for name, each in declared(model.parameters).items():
            if each.per_group and name in group.model:
                own.setdefault(name, replace(each, label=f"{each.label} ({model.title})"))
    return own
