"""Analyses a run in PedPy and pandas, which `pip install pedpy` brings."""

from pathlib import Path

import pandas as pd
import pedpy

import simcore

scene = simcore.load_scene(
    {
        "format": "jostle-scene",
        "version": 1,
        "walkable": "POLYGON ((0 0, 10 0, 10 8, 0 8, 0 0))",
        "doors": [{"name": "door", "shape": "LINESTRING (10 3.4, 10 4.6)"}],
        "groups": [
            {"name": "young", "area": "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))", "count": 40, "speed": 1.5},
            {"name": "old", "area": "POLYGON ((0 4, 8 4, 8 8, 0 8, 0 4))", "count": 40, "speed": 0.9},
        ],
    }
)
simcore.run_scene(scene, "analysed")

people = pd.read_csv("analysed/measurements/people.csv")
print(people.groupby("group")["egress_time_s"].describe().round(1))

tracks = pedpy.load_trajectory_from_ped_data_archive_hdf5(trajectory_file=Path("analysed/trajectories.h5"))
_, crossings = pedpy.compute_n_t(traj_data=tracks, measurement_line=pedpy.MeasurementLine([(10, 3.4), (10, 4.6)]))
flow = (len(crossings) - 1) * tracks.frame_rate / (crossings.frame.max() - crossings.frame.min())
print(f"PedPy counts {len(crossings)} people through the door, at {flow:.2f} a second.")
