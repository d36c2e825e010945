"""All that it takes to have a run again, in this process or another."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from simcore.engine.run import Run
from simcore.engine.simulation import Simulation
from simcore.formats import run_folder
from simcore.formats.interventions import Intervention
from simcore.formats.measurements import read_measurements
from simcore.frame import Frame
from simcore.replay.recorded import RecordedCrowd, RecordedFluid
from simcore.replay.reels import shows
from simcore.replay.sources import Source, run_folder_of
from simcore.scene.schema import Scene


class Take(NamedTuple):
    scene: Scene
    """As it was at the start. Its view is the one that is shown throughout."""
    log: Sequence[Intervention] = ()
    source: Source | None = None
    """If it is a recording."""

    def start(self, on_sample: Callable[[Any], None] | None = None) -> Run:
        if self.source is None:
            run: Run = Simulation(self.scene, on_sample=on_sample)
            run.script = deque(self.log)
            return run
        if not self.scene.is_fluid:
            return RecordedCrowd(self.scene, self.source.reel(), on_sample)
        folder = run_folder_of(self.source.path)
        tables = read_measurements(folder / run_folder.MEASUREMENTS) if folder else {}
        return RecordedFluid(self.scene, self.source.reel(), on_sample, tables.get("gauges", {}))

    def frames(
        self, times: Iterable[float], passing: Callable[[float], None] = lambda time: None
    ) -> Iterator[tuple[Scene, Frame]]:
        """At some rising times, each with the scene as it then is, until the run ends. Its last moment comes too."""
        if self.source is not None and shows((reel := self.source.reel()).at(0), self.scene):
            for time in times:
                yield self.scene, reel.at(min(time, reel.end))
                if time >= reel.end:
                    return
            return
        run = self.start()
        for time in times:
            while run.time < time - 1e-9:
                before = run.steps
                run.run(until=min(time, run.time + 0.2))
                if run.steps == before:
                    break
                passing(run.time)
            if run.scene.view != self.scene.view:
                run.show_as(run.scene.model_copy(update={"view": self.scene.view}))
            yield run.scene, run.frame_in_view(min(time, run.time))
            if run.finished and not run.script and time >= run.time - 1e-9:
                return
