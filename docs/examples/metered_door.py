"""Keeps a room from filling up by closing its door, and saves the run so that the window can play it."""

import shapely

import simcore

LOBBY = shapely.box(10, 0, 15, 6)
FULL, FREE = 20, 10  # people in the lobby

scene = simcore.load_scene(
    {
        "format": "jostle-scene",
        "version": 1,
        "walkable": shapely.box(0, 0, 15, 6),
        "rooms": [{"name": "lobby", "shape": LOBBY}],
        "doors": [
            {"name": "inner", "shape": "LINESTRING (10 2, 10 4)"},
            {"name": "street", "shape": "LINESTRING (15 2.6, 15 3.4)"},
        ],
        "groups": [{"area": shapely.box(0, 0, 9, 6), "count": 80}],
    }
)

simulation, most = simcore.Simulation(scene), 0
while not simulation.finished:
    simulation.run(until=simulation.time + 0.5)
    inside = shapely.contains_xy(LOBBY, simulation.people().positions).sum()
    most = max(most, inside)
    if inside >= FULL:
        simulation.close_door("inner")
    elif inside <= FREE:
        simulation.open_door("inner")

simcore.save_run(simulation, "metered")  # see it with: jostle open metered
replay = simcore.load_run("metered")
replay.run()
print(f"At most {most} people were in the lobby. {len(simulation.log)} commands replay to {replay.time:.1f} s.")
