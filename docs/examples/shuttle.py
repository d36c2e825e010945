"""People arrive at random and wait at a stop. Every 20 s a shuttle takes the eight who are nearest to it."""

import numpy as np

import simcore

STOP, SEATS = (18, 2), 8

scene = simcore.load_scene(
    {
        "format": "jostle-scene",
        "version": 1,
        "duration": 90,
        "walkable": "POLYGON ((0 0, 20 0, 20 6, 0 6, 0 0))",
        "groups": [{"name": "passengers", "positions": [], "goal": STOP}],
    }
)

simulation, rng = simcore.Simulation(scene), np.random.default_rng(1)
for second in range(1, 91):
    arrivals = rng.poisson(0.5)
    simulation.add_people(rng.uniform((0.5, 0.5), (2, 5.5), (arrivals, 2)), "passengers")
    while simulation.time < second - 1e-6:
        simulation.step()  # unlike `run`, this goes on while nobody is there
    if second % 20 == 0:
        people = simulation.people()
        distances = np.hypot(*(people.positions - STOP).T)
        nearest = np.argsort(distances)[:SEATS]
        simulation.remove_people(people.ids[nearest[distances[nearest] < 4]], exit="shuttle")

summary = simulation.summary()
print(f"{summary['exits']['shuttle']} boarded after {summary['egress_time']['mean']:.0f} s on average.")
