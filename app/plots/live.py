"""The plots under the viewport, on four pages, and a page of results."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QButtonGroup, QSizePolicy, QToolButton, QWidget

from app.document import Change, Document
from app.document.operations import list_levels
from app.panels.widgets import button, column
from app.plots.curves import Curves
from app.plots.history import History
from app.plots.panel import PlotPanel
from app.plots.plot import FundamentalDiagramPlot, Plot
from app.plots.results_page import ResultsPage
from app.plots.sample_buffer import SampleBuffer
from app.plots.subject import OF_FORCES, choose_subject, has_exits, has_few_people, has_queues
from app.plots.waves import PressurePlot, SpaceTime, StatesPlot
from app.render.colouring import LEVEL_COLOURS
from app.render.danger_scales import COMPRESSION_SCALE, DANGEROUS, DENSITY_SCALE, WALL_LOAD_SCALE, WARNING
from app.render.forces import NOTABLE_FORCE
from app.render.theme import SERIES, Theme
from app.runner.status import LoadSample, Phase, Status
from simcore.arrays import Doubles
from simcore.frame import Sample
from simcore.layers import Layer
from simcore.measure.flow import FLOW_WINDOW
from simcore.models import MODELS
from simcore.scene.inactive.hazards import gives_doses

_SHORTEST_SPAN = 10  # s
_PAGES = {
    "Overview": "Head count, flow, density and force",
    "Gauges": "Counts and flows of each exit and line, and the density in each area",
    "Crowding": "The fundamental diagram, levels of service, and who is above the critical density",
    "Waves": "Crowd pressure, strain rate and inconsistency, a space–time diagram, and the velocity of whom you click",
    "Results": "The bottlenecks, the waiting at each service point, door and stair, and when each room was cleared",
}
_RESULTS = list(_PAGES).index("Results")
_RESULTS_HEIGHT = 215  # pixels


class LivePlots(PlotPanel):
    """The plot panel for a crowd."""

    _of = Sample
    height_needed = Signal(int)
    """The pixels that the page on show needs; 0 if it can do with any."""

    def __init__(self, document: Document, theme: Theme, export: QAction) -> None:
        super().__init__(document)
        self._chosen, lately = 0, f"over the last {FLOW_WINDOW:g} s"
        self.plots = (
            Plot("People", "How many have left, and how many are in the scene."),
            Plot("Flow (people/s)", f"People a second through the exits and over each line gauge, {lately}."),
            Plot("Density (/m²)", "The mean and the peak of the density round each person, and each area gauge's."),
            Plot("", "How hard the picked people are pressed or, with none picked, the crowd. Click a person to pick."),
        )
        self.storeys = Plot(
            "On each level", "How many people are on each level. Those on a stair count for the nearer."
        )
        self.risk = Plot(
            "People",
            "How many have had a tenth of a fatal exposure, and how many now bear more than people tolerate.",
            (DANGEROUS, WARNING, *SERIES),
        )
        self.walls = Plot("Wall load (N/m)", "The highest load on any metre of each barrier, over about 1 s.")
        self.walls.mark_thresholds(WALL_LOAD_SCALE)
        self.plots[2].mark_thresholds(DENSITY_SCALE)
        self.plots[2].main = "peak"
        self._has_forces = False
        self.results = ResultsPage(document)
        self._has_finished = False
        self.counts = Plot(
            "People through", "How many are through each exit and line. Whoever turns back is taken off again."
        )
        self.flows = Plot("Flow (people/s)", f"People a second through each exit and line, {lately}.")
        self.areas = Plot("Density (/m²)", "In each area gauge, by head count and by Voronoi cells.")
        self.diagram = FundamentalDiagramPlot()
        self.levels = Plot(
            "Level of service", "How many people are at each of Fruin's levels of service.", LEVEL_COLOURS, filled=True
        )
        self.above = Plot("", "How many people are above the critical density, which is set under Whole scene.")
        self.pressure, self.space_time, self.states = PressurePlot(), SpaceTime(), StatesPlot()
        self.disorder = Plot(
            "Disorder", "The means over everyone: how fast the crowd deforms, and how erratic paths are."
        )
        self.velocity = Plot("Velocity (m/s)", "Of the person whom you clicked last.", signed=True)
        self.queues = {
            "in_line": Plot("People in line", "How many stand in the lines of each service point."),
            "wait": Plot("Waiting time (s)", "How long the person who has waited longest has stood in line."),
            "use": Plot("Server use (%)", "The share of the time so far for which the servers have been busy."),
        }
        self.exposed = Plot(
            "People, so far", "How many have been in untenable air, and how many have fallen.", (DANGEROUS, WARNING)
        )
        self.doses = Plot("Highest dose", "Of toxic gases and of heat. At 1, people are incapacitated.")
        self._pages = (
            (
                self.plots[0],
                self.exposed,
                self.doses,
                *self.queues.values(),
                self.storeys,
                *self.plots[1:],
                self.risk,
                self.walls,
            ),
            (self.counts, self.flows, self.areas),
            (self.diagram, self.levels, self.above),
            (self.pressure, self.space_time, self.states, self.disorder, self.velocity),
            (),
        )
        self._sources: dict[Plot, Callable[[History], tuple[Doubles, Curves]]] = {
            **dict(zip(self.plots, (History.people, History.flows, History.densities), strict=False)),
            self.storeys: lambda history: history.storeys(list_levels(document.scene)),
            **{plot: partial(History.of_services, kind=kind) for kind, plot in self.queues.items()},
            self.risk: History.at_risk,
            self.exposed: History.exposed,
            self.doses: History.doses,
            self.walls: History.wall_loads,
            self.counts: History.counts,
            self.flows: History.flows_of_each,
            self.areas: History.area_densities,
            self.above: History.above,
            self.pressure: History.pressures,
            self.disorder: History.disorder,
        }
        self._by_subject = {
            **dict(zip(("people", "flow", "density", "compression"), self.plots, strict=True)),
            "queue": self.queues["in_line"],
            "wait": self.queues["wait"],
            "at_risk": self.risk,
            "exposed": self.exposed,
            "wall_load": self.walls,
            "levels": self.storeys,
            "diagram": self.diagram,
            "pressure": self.pressure,
            "space_time": self.space_time,
        }
        self._fill([plot for page in self._pages for plot in page], self._page_chooser(export), theme, self.results)

    @property
    def lead(self) -> Plot | None:
        scene = self._document.scene
        return self._by_subject[choose_subject(scene)] if Layer.PEOPLE in scene.layers else None

    def show_status(self, status: Status) -> None:
        """When a run ends that has levels or bottlenecks, its results replace the overview until it is run again."""
        self.results.show_summary(status.summary)
        finished = status.complete and status.phase is not Phase.FAILED and status.summary is not None
        if finished != self._has_finished:
            self._has_finished = finished
            scene, has_places = self._document.scene, bool((status.summary or {}).get("bottlenecks"))
            has_results = finished and (scene.levels or (has_places and scene.lesson is None))
            is_showing = self.page_buttons.checkedId() == _RESULTS
            if self._chosen == 0 and self._document.recording is None and (has_results or is_showing):
                self.page_buttons.button(_RESULTS if has_results else 0).setChecked(True)
                self._arrange(Change.EDITED)

    def clear(self) -> None:
        self._samples = SampleBuffer()
        super().clear()

    def _take(self, samples: Sequence[Sample | LoadSample]) -> None:
        super()._take(samples)
        self._samples.extend([sample for sample in samples if isinstance(sample, Sample)])
        crush = self.history.last and self.history.last.crush
        if crush and crush.highest_load > NOTABLE_FORCE and not self._has_forces:
            self._has_forces = True
            self._arrange(Change.EDITED)

    def _cut(self, time: float) -> None:
        super()._cut(time)
        self._samples.cut(time)

    def _page_chooser(self, export: QAction) -> QWidget:
        chooser, self.page_buttons = QWidget(), QButtonGroup(self)
        chooser.setObjectName("pages")
        layout, buttons = column(chooser, spacing=0), []
        for number, (title, help) in enumerate(_PAGES.items()):
            buttons.append(QToolButton())
            buttons[-1].setText(title)
            buttons[-1].setToolTip(help)
            buttons[-1].setCheckable(True)
            buttons[-1].setChecked(not number)
            buttons[-1].setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self.page_buttons.addButton(buttons[-1], number)
        for each in (*buttons, button(export)):
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            each.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
            layout.addWidget(each, 1)
        self.page_buttons.idClicked.connect(self._choose)
        return chooser

    def _choose(self, page: int) -> None:
        self._chosen = page
        self._arrange(Change.EDITED)

    def _follow(self, change: Change) -> None:
        """Plots that could show nothing in this scene make room for the others."""
        scene, (people, flow, density, loads) = self._document.scene, self.plots
        if Layer.PEOPLE not in scene.layers:
            self.height_needed.emit(0)
            return
        if change is Change.OPENED:
            self._has_forces = False
            page = next(number for number, plots in enumerate(self._pages) if self.lead in plots)
            page = page or (list(_PAGES).index("Waves") if scene.is_continuum else self._chosen)
            self.page_buttons.button(page).setChecked(True)
        has_places = scene.doors or scene.exits or scene.stairs or scene.lifts or scene.services or scene.has_hazards
        self._offer_results(bool(has_places) and not scene.is_continuum)
        model, lines = MODELS[scene.model.kind], any(not gauge.shape.area for gauge in scene.gauges)
        loads.title = next(f"{each.label} ({each.unit})" for each in model.channels if each.name == model.load_channel)
        self.above.title = f"People above {scene.critical_density:g} /m²"
        exits, many, picked = has_exits(scene), not has_few_people(scene), bool(self._document.picked)
        of_forces = choose_subject(scene) in OF_FORCES
        loads.mark_thresholds(COMPRESSION_SCALE if model.mechanical else None)
        useful = {
            self.storeys: bool(scene.levels),
            loads: picked or (model.mechanical and (of_forces or model.materials or self._has_forces)),
            self.risk: of_forces and many and not exits,
            self.walls: of_forces and many and not exits and self._document.recording is None,
            people: exits or bool(scene.sources) or not scene.all_groups or self._document.recording is not None,
            flow: (exits or lines or not scene.all_groups) and not scene.levels and not of_forces,
            density: (many or not model.materials) and not (scene.levels and picked) and (exits or not of_forces),
            self.velocity: picked,
            self.disorder: not picked and not model.continuum,
            self.states: model.continuum,
            self.pressure: not (model.continuum and picked),
            self.areas: any(gauge.shape.area for gauge in scene.gauges),
        }
        useful |= dict.fromkeys(self.queues.values(), has_queues(scene))
        useful |= {self.exposed: scene.has_hazards, self.doses: gives_doses(scene) and not scene.levels}
        if scene.has_hazards:
            useful |= dict.fromkeys((flow, density), False)
        if has_queues(scene):
            useful |= dict.fromkeys((people, flow, density, self.storeys), False)
        offered, lead = self._pages[self.page_buttons.checkedId()], self.lead
        for plot in self._all:
            is_wanted = plot in offered and (plot is lead or useful.get(plot, True))
            plot.setVisible(plot is lead if self._text_size else is_wanted)
            self._row.setStretchFactor(plot, 3 if plot in (lead, self.storeys) else 2)

    def _offer_results(self, offered: bool) -> None:
        self.page_buttons.button(_RESULTS).setVisible(offered)
        if not offered and self.page_buttons.checkedId() == _RESULTS:
            self._chosen = 0
            self.page_buttons.button(0).setChecked(True)
        shown = self.page_buttons.checkedId() == _RESULTS and not self._text_size
        self.results.setVisible(shown)
        self.height_needed.emit(_RESULTS_HEIGHT if shown else 0)

    def _state(self, plot: Plot) -> object:
        follows = plot in (self.space_time, self.states, self.diagram)
        return super()._state(plot), self.history.loads.count, self._cursor if follows else None

    def _redraw(self, plot: Plot) -> None:
        scene, picked = self._document.scene, self._document.picked
        span, lately = min(_SHORTEST_SPAN, scene.duration or 1), self._samples.minute_to(self._cursor)
        if plot is self.levels:
            plot.show_curves(*self.history.levels(), span)
        elif (source := self._sources.get(plot)) is not None:
            self._show_curves(plot, source, span)
        elif plot is self.space_time:
            self.space_time.show_strips(lately, scene.model.diagram())
        elif plot is self.states:
            if diagram := scene.model.diagram():
                self.states.show_states(lately, diagram)
        elif plot is self.diagram:
            reading, other = lately and lately[-1].reading, self.rival and self.rival.last and self.rival.last.reading
            self.diagram.show_states(reading.speeds if reading else None, *self.history.area_states())
            self.diagram.show_rival(other.speeds if other else None)
        elif plot is self.velocity:
            plot.show_curves(*self.history.loads.velocities(picked[-1]), span)
        elif picked:
            plot.show_curves(*self.history.loads.curves(picked), span)
        elif has_few_people(scene):  # single collisions matter, and they fall between two samples
            self._show_curves(plot, lambda history: history.loads.curves(()), span)
        else:
            self._show_curves(plot, History.compression, span)
