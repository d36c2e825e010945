"""From a run to an answer: comparing, studies, reports and exports."""

from pathlib import Path

from app.document import Document
from app.output.single_level import extract_level
from app.panels.dialogs import attempt, export_lemons, export_measurements
from app.plots.live import LivePlots
from app.results.comparison import Comparison
from app.results.export_actions import ExportActions
from app.results.screen_capture import Screen, ScreenCapture, ShownRun
from app.runner.status import Phase
from app.window.context import Slot, WindowContext
from app.window.files import Files
from app.window.plot_pages import PlotPages
from simcore.replay.recording_files import RecordingFile


def add_comparison(context: WindowContext) -> None:
    """Put the viewport in the window, with room for a second one beside it."""
    document, commands, panels = context.document, context.commands, context.find(PlotPages).panels
    arguments = document, context.playback, context.viewport, panels, context.recovery.cache_folder, context.theme
    comparison = context.add(Comparison(*arguments), Slot.SCENE)

    def compare(other: Document | Path | RecordingFile | None) -> None:
        if other is None:
            comparison.end()
        else:
            attempt(context.window, "It cannot be opened.", lambda: comparison.begin(other))
        follow()

    def follow() -> None:
        context.is_comparing = comparison.other is not None
        commands["compare"].setChecked(context.is_comparing)
        context.refresh()

    commands.connect(
        compare=lambda: compare(document if commands["compare"].isChecked() else None),
        compare_with=lambda: compare(other) if (other := context.find(Files).choose_other()) else None,
        swap=comparison.swap,
    )
    comparison.ended.connect(lambda: compare(None))
    comparison.changed.connect(follow)
    context.catch_up.connect(comparison.show_scores)
    context.stopping.connect(comparison.end)


def add_exports(context: WindowContext) -> None:
    """Add the actions that make studies, reports, pictures, videos and files of a run."""
    window, document, playback = context.window, context.document, context.playback

    def look_at_screen() -> Screen:
        parts = [context.slots[slot] for slot in (Slot.SCENE, Slot.PLOTS, Slot.PRESENTATION)]
        runs = [ShownRun(document, playback, context.viewport)]
        if (other := context.find(Comparison).other) is not None:
            runs.append(ShownRun(other.document, other.playback, other.viewport))
        return Screen(parts, runs, context.theme, has_clock=context.is_presenting)

    capture = context.add(ScreenCapture(look_at_screen, context.catch_up.emit))
    actions = context.add(ExportActions(window, document, playback, context.viewport, lambda: context.theme, capture))

    def save_for_lemons() -> None:
        if (frame := playback.status.frame) is not None:
            playback.play(False)
            scene = document.scene  # LEMONS knows no levels, so it gets the one that is shown
            name = f"{document.name}, {scene.shown_level}" if scene.levels else document.name
            export_lemons(window, name, *extract_level(scene, frame, scene.shown_level))

    def save_measurements() -> None:
        playback.play(False)
        if tables := playback.measurements():
            export_measurements(window, document.name, tables)

    actions.connect_to(context.commands, lambda: context.find(PlotPages).current.shown)
    context.commands.connect(export=save_for_lemons, measurements=save_measurements)
    context.find(Files).study_chosen.connect(actions.show_study)
    context.stopping.connect(actions.stop)


def add_bottlenecks(context: WindowContext) -> None:
    """Mark the bottlenecks on the plan when a run has ended, and whenever their list is shown."""
    page, playback = context.find(LivePlots).results, context.playback

    def mark() -> None:
        status, is_simulated = playback.status, context.document.recording is None
        has_ended = status.phase is Phase.FINISHED and not context.is_presenting and not context.is_comparing
        is_wanted = is_simulated and (page.shows_bottlenecks or has_ended)
        context.viewport.show_bottlenecks((status.summary or {}).get("bottlenecks", ()) if is_wanted else ())

    page.remedies_wanted.connect(context.find(ExportActions).try_remedies)
    page.marks_changed.connect(mark)
    context.refreshed.connect(mark)
