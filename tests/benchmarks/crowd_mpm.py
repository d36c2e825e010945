"""The crowd material: a crowd that presses towards a stage, and training on the entrance clip."""

import os
import sys
import time
from pathlib import Path

from shapely import box

from simcore import Simulation
from simcore.engine.compiling.warmup import warm_up
from tests.benchmarks.report import report
from tests.support import scene


def pressing(count, trained):
    """At 4 /m², for 20 s, with the random force on."""
    side = (count / 4) ** 0.5
    crowd = {"area": box(0, 0, 2 * side, side / 2), "count": count, "goal": [side, 0.5]}
    model = {"kind": "crowd_mpm", "noise": 1, "trained": trained}
    simulation = Simulation(scene(model=model, walkable=crowd["area"], groups=[crowd], duration=20), threads=2)
    started = time.perf_counter()
    simulation.run()
    real_time_factor = simulation.time / (time.perf_counter() - started)
    report(real_time_factor=real_time_factor, density=float(simulation.frame().channels["density"].mean()))


def training():
    """From the file to the verdict on its held-out end."""
    from simcore.learn.config import TrainingConfig
    from simcore.learn.jobs import learning
    from simcore.validation.crowd_mpm.footage import entrance_video

    started = time.perf_counter()
    *_, verdict = learning(entrance_video(Path(os.environ["JOSTLE_DATA"], "video")), TrainingConfig())
    report(minutes=(time.perf_counter() - started) / 60, error=verdict.model[1:, 0].sum() / verdict.still[1:, 0].sum())


if __name__ == "__main__":
    warm_up("crowd_mpm")
    training() if sys.argv[1] == "training" else pressing(int(sys.argv[1]), "".join(sys.argv[2:]))
