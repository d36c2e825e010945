"""The crowd that is being designed, kept as a scene of one group."""

from collections.abc import Mapping
from typing import Any

from shapely import Geometry

from app.document import Change, Document
from simcore.people.population import Population
from simcore.scene.crowds import crowd_scene
from simcore.scene.editing import edit_scene
from simcore.scene.groups import Group

GROUP, POPULATION = "groups.0.", "groups.0.population."


class Design(Document):
    """The scene in which a crowd is designed. After every edit its floor is resized to suit the crowd."""

    def __init__(self) -> None:
        self.floor: Geometry | str = "square"
        start = crowd_scene({"count": 200, "layout": "packed", "facing": "random"})
        super().__init__(edit_scene(start, {"view.force_chains": False, "view.wall_loads": False}))

    @property
    def group(self) -> Group:
        return self.scene.groups[0]

    @property
    def population(self) -> Population:
        return self.group.population or Population()

    def edit(self, changes: Mapping[str, Any], gesture: object = None) -> None:
        """The key "floor" takes what `crowd_scene` does."""
        floor = changes.get("floor", self.floor)
        scene = edit_scene(self.scene, {path: value for path, value in changes.items() if path != "floor"})
        if not all(path.startswith("view.") for path in changes):
            scene = crowd_scene(dict(scene.groups[0]), scene.seed, floor).model_copy(update={"view": scene.view})
        self.floor = floor
        if scene != self.scene:
            self.scene = scene
            self._announce(Change.EDITED)
