"""A steward sends people to a side exit, which they do not know, whenever it gets dense before the main one."""

import numpy as np
import shapely

import simcore

BEFORE_THE_EXIT = shapely.box(17, 3.5, 20, 6.5)
TOO_DENSE = 2.5  # people per m²

hall = simcore.load_scene(
    {
        "format": "jostle-scene",
        "version": 1,
        "walkable": shapely.box(0, 0, 20, 10),
        "doors": [
            {"name": "main", "shape": "LINESTRING (20 4.5, 20 5.5)"},
            {"name": "side", "shape": "LINESTRING (11 10, 12 10)"},
        ],
        "groups": [{"area": shapely.box(0, 0, 10, 10), "count": 120, "known_exits": ["main"]}],
    }
)

alone = simcore.Simulation(hall)
alone.run()

guided, diverted = simcore.Simulation(hall), set()
while not guided.finished:
    guided.run(until=guided.time + 1)
    people = guided.people()
    density = shapely.contains_xy(BEFORE_THE_EXIT, people.positions).sum() / BEFORE_THE_EXIT.area
    if density > TOO_DENSE:
        from_the_back = people.ids[np.argsort(people.positions[:, 0])].tolist()
        asked = [person for person in from_the_back if person not in diverted][:3]
        guided.set_route(asked, "side")
        diverted.update(asked)

print(f"Without the steward: {alone.time:.0f} s. With: {guided.time:.0f} s, and {len(diverted)} people diverted.")
