"""The commands and their flags. Each imports what it needs when it runs, so that none waits for another's."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from simcore.errors import InputError, suggestion
from simcore.version import __version__

if TYPE_CHECKING:
    from app.document import Document
    from simcore.scene.schema import Scene

COMMANDS = (
    *("open", "list", "run", "render", "crowd", "import", "export"),
    *("study", "improve", "report", "learn", "validate"),
)
_NO_DISPLAY = (
    "jostle: there is no display to open a window on. To run a scene without one:\n"
    "    python3 main.py run evacuation --out DIR      (or: jostle run evacuation --out DIR)"
)

application = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

SceneName = Annotated[str, typer.Argument(metavar="SCENE", help="A scene file, or the name of a built-in one.")]
SceneOrRun = Annotated[str, typer.Argument(metavar="SCENE|RUN", help="A scene, a run's folder, or trajectories.")]
Rate = Annotated[float | None, typer.Option("--fps", metavar="N", min=0.1, help="Of trajectories that state none.")]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Of trajectories that state none: m, cm, mm, in or ft.")]
Columns = Annotated[
    str | None,
    typer.Option(metavar="NAME=COLUMN,...", help="Which columns of a table are which, as in id=track,frame=1,x=3,y=4."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace a file even if Jostle did not write it.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Instead of the scene's seed.")]
LevelName = Annotated[str | None, typer.Option("--level", metavar="NAME", help="Only this level of a building.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help="Change the scene, as in model.gas_constant=100. Repeatable."),
]
Limits = Annotated[
    list[str] | None,
    typer.Option(
        "--limit",
        metavar="NAME=VALUE",
        help="A criterion, instead of the scene's: time, wait or margin in seconds, or density per m². Repeatable.",
    ),
]
StudyFolder = Annotated[
    Path, typer.Option(metavar="DIR", help="The folder. Runs that it has already are not repeated.")
]
Duration = Annotated[float | None, typer.Option(metavar="S", help="Instead of the scene's time limit.")]
Processes = Annotated[int | None, typer.Option(metavar="N", min=1, help="One to each core by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run it on this Dask cluster.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"jostle {__version__}")
        raise typer.Exit


@application.callback()
def jostle(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Jostle, a simulator of crowds and fluids. With no command, or with a scene alone, it opens its window."""


@application.command("open")
def open_window(
    scene: Annotated[
        str | None, typer.Argument(metavar="SCENE|RUN", help="A scene, a run's folder, or trajectories.")
    ] = None,
    fps: Rate = None,
    unit: Unit = None,
    columns: Columns = None,
    desktop: Annotated[bool, typer.Option("--desktop", help="If the file is refused, say why in the window.")] = False,
) -> None:
    """Open the window. With no scene it shows the last file or, at first, a built-in scene."""
    from app.cli.outputs import note_folder_of_same_name
    from app.document import Document
    from app.document.operations import blank_scene
    from simcore.formats.fds import SUFFIXES as FDS
    from simcore.formats.plans import PICTURES, is_plan
    from simcore.formats.talks import SUFFIX as TALK
    from simcore.learn.video import SUFFIXES as VIDEOS
    from simcore.replay.recording_files import RecordingFile, is_recording
    from simcore.scene.storage import is_builtin
    from simcore.study.folder import find_study_folder

    if scene is None:
        from app.window.first_scene import open_last_or_first

        _show_window(open_last_or_first())
    note_folder_of_same_name(scene)
    path = Path(scene)
    recording = RecordingFile(path, fps, unit, columns) if not is_builtin(scene) and is_recording(path) else None
    asks = (
        (path.suffix.lower() in (*PICTURES, *VIDEOS, *FDS, TALK) or is_plan(path))
        and path.is_file()
        and recording is None
    )
    asks |= not is_builtin(scene) and find_study_folder(path) is not None
    plan = path if asks or (recording and not (fps or unit or columns or recording.is_simulated)) else None
    try:
        document = Document(blank_scene() if plan else recording or scene)
    except InputError:
        if not desktop:
            raise
        document, plan = Document(blank_scene()), path
    _show_window(document, plan)


def _show_window(document: "Document", plan: Path | None = None) -> NoReturn:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        print(_NO_DISPLAY, file=sys.stderr)
        raise typer.Exit(1)
    from app.window.launch import show_window

    raise typer.Exit(show_window(document, _NO_DISPLAY, plan))


@application.command("list")
def list_scenes() -> None:
    """List the built-in scenes."""
    from simcore.scene.storage import builtin_path, builtin_scenes, load_scene

    names = builtin_scenes()
    for name in names:
        print(f"{name:{max(map(len, names))}}  {load_scene(builtin_path(name)).title}")


@application.command()
def run(
    scene: SceneName,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the run to.")],
    seed: Seed = None,
    duration: Duration = None,
    fps: Annotated[float, typer.Option(metavar="N", help="Frames recorded a second; 0 records nothing.")] = 10,
    threads: Annotated[int | None, typer.Option(metavar="N", min=1, help="The most cores to use.")] = None,
    settings: Settings = None,
) -> None:
    """Run a scene with no screen. The folder of a run is run again, with what was done to it."""
    from app.cli.running import run_to_folder
    from app.cli.scenes import to_run

    run_to_folder(scene, *to_run(scene, settings, seed=seed, duration=duration), out, fps, threads)


@application.command()
def render(
    source: SceneOrRun,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .png, .mp4 or .gif file.")],
    at: Annotated[float, typer.Option(metavar="S", min=0, help="The time to show, or at which a video starts.")] = 0,
    until: Annotated[float | None, typer.Option(metavar="S", min=0, help="The time at which a video ends.")] = None,
    speed: Annotated[float, typer.Option(metavar="X", min=0.001, max=1000, help="Of a video, against real time.")] = 1,
    size: Annotated[str, typer.Option(metavar="WxH", help="In pixels.")] = "1280x720",
    dark: Annotated[bool, typer.Option("--dark", help="Use the dark theme.")] = False,
    level: LevelName = None,
    view: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="How a crowd is seen: plan, 3d, follow (behind someone) or eyes (through theirs)."
        ),
    ] = None,
    person: Annotated[
        int | None, typer.Option(metavar="ID", min=0, help="Whom to follow. Without it, someone in the densest part.")
    ] = None,
    in_3d: Annotated[bool, typer.Option("--3d", help="The same as --view 3d.")] = False,
    plots: Annotated[bool, typer.Option("--plots", help="Add the plots under the scene.")] = False,
    compare: Annotated[
        str | None,
        typer.Option(metavar="SCENE|RUN", help="Draw this one beside it. Of --set, only view.* applies to it."),
    ] = None,
    seed: Seed = None,
    settings: Settings = None,
    fps: Rate = None,
    unit: Unit = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Draw a moment or a video of a scene or of a recording, with no screen."""
    from app.cli import rendering
    from app.cli.outputs import check_output
    from app.cli.scenes import TableFlags, build_run_spec

    style = rendering.choose_view(rendering.build_picture_style(output, size, dark), view, person, in_3d=in_3d)
    check_output(output, [source, compare], overwrite=overwrite)
    flags = TableFlags(fps, unit, columns)
    spec = rendering.show_level(build_run_spec(source, seed, settings, flags), level, style)
    if compare is not None:
        style = style._replace(rival=rendering.build_rival(spec, compare, flags))
    rendering.render(source, spec, output, style._replace(has_plots=plots), (at, until), speed)


@application.command()
def crowd(
    count: Annotated[int, typer.Option(metavar="N", min=1, help="How many people.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the LEMONS files to.")],
    pack: Annotated[bool, typer.Option("--pack", help="Pack them tight, instead of on a grid.")] = False,
    density: Annotated[float | None, typer.Option(metavar="D", help="Scatter them at D people per m².")] = None,
    area: Annotated[str, typer.Option(metavar="SHAPE", help="square, circle, corner, or a polygon in WKT.")] = "square",
    heading: Annotated[
        float | None, typer.Option(metavar="RAD", help="All face this way; otherwise at random, but on a grid.")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Another seed gives other people.")] = 1,
    tables: Annotated[
        list[Path] | None, typer.Option("--table", metavar="CSV", help="Draw people from this table. Repeatable.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="PATH=VALUE", help="Change the population, as in share_of_women=0.5. Repeatable."
        ),
    ] = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Generate a crowd of real bodies, as LEMONS files and a table."""
    from app.cli.crowds import make_crowd, read_population

    if pack and density is not None:
        raise InputError("give either --pack or --density, not both")
    layout = "packed" if pack else "grid" if density is None else "scattered"
    facing = "random" if heading is None and layout != "grid" else "fixed"
    group = {"count": count, "layout": layout, "density": density, "facing": facing, "heading": heading or 0.0}
    make_crowd(out, group, seed, area, read_population(tables or (), columns, settings, out, overwrite=overwrite))


@application.command("import")
def import_source(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="SOURCE...",
            help="IFC, DXF, WKT, GeoJSON, JuPedSim, Vadere, LEMONS, a picture, the .smv file of an FDS case, "
            "or the SQLite or HDF5 file of a run. Several drawings become levels.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="SCENE", help="The scene file to write.")],
    occupancy: Annotated[
        float | None, typer.Option(metavar="M2", help="Fill the rooms, with so many m² to a person.")
    ] = None,
    unit: Annotated[str | None, typer.Option(metavar="U", help="Of a drawing: m, cm, mm, in, ft, or another.")] = None,
    layers: Annotated[
        list[str] | None, typer.Option("--layer", metavar="LAYER=ROLE", help="As in A-WALL=walls. Repeatable.")
    ] = None,
    above: Annotated[Path | None, typer.Option(metavar="SCENE", help="Add it as a level on top of this scene.")] = None,
    below: Annotated[Path | None, typer.Option(metavar="SCENE", help="Add it as a level under this scene.")] = None,
    into: Annotated[str | None, typer.Option(metavar="SCENE", help="Add an FDS case's smoke to this scene.")] = None,
    offset: Annotated[
        str | None, typer.Option(metavar="X,Y[,Z]", help="With --into: the metres to add to the case's coordinates.")
    ] = None,
    width: Annotated[float | None, typer.Option(metavar="M", min=0.5, help="Of a picture, in metres.")] = None,
    page: Annotated[int, typer.Option(metavar="N", help="Of a PDF.")] = 1,
    force: Annotated[Path | None, typer.Option(metavar="CSV", help="A table of force against time.")] = None,
    on: Annotated[list[int] | None, typer.Option(metavar="ID", help="Whom that force acts on. Repeatable.")] = None,
    tracks: Annotated[Path | None, typer.Option(metavar="CSV", help="Measured tracks to lay over the run.")] = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Make a scene of another program's files."""
    from app.cli import exchange
    from app.cli.outputs import check_output

    how = exchange.ImportOptions(unit, layers or (), width, page, occupancy, above, below, into, offset)
    check_output(output, [*sources, force, tracks, above, below, into], overwrite=overwrite)
    exchange.import_source(sources, output, how, exchange.read_tables(force, on or (), tracks, columns))


@application.command()
def export(
    source: SceneOrRun,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="A .wkt, .svg, .txt, .csv or .zip file, or a folder.")
    ],
    at: Annotated[float, typer.Option(metavar="S", min=0, help="The time to write.")] = 0,
    level: LevelName = None,
    seed: Seed = None,
    settings: Settings = None,
    fps: Rate = None,
    unit: Unit = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a moment as LEMONS files, the geometry as WKT or SVG, or the trajectories as text or CSV."""
    from app.cli.exchange import check_export, export_source
    from app.cli.scenes import TableFlags, build_run_spec

    check_export(source, output, overwrite=overwrite)
    spec = build_run_spec(source, seed, settings, TableFlags(fps, unit, columns), bare=True)
    export_source(source, output, at, spec, level)


@application.command()
def study(
    scene: SceneName,
    out: StudyFolder,
    seeds: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Runs of each variant, 10 by default. In a search the most, 200."),
    ] = None,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="PATH=V1,V2", help="As in doors.main.width=1,1.5,2. Repeatable.")
    ] = None,
    search: Annotated[
        str | None,
        typer.Option(
            metavar="PATH[=LOW:HIGH[:STEP]]",
            help="Find the narrowest door, the fewest servers or the most people that meet the limits.",
        ),
    ] = None,
    goal: Annotated[
        str | None, typer.Option(metavar="least|most", help="Which end a search wants, if not the obvious one.")
    ] = None,
    limits: Limits = None,
    duration: Duration = None,
    settings: Settings = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a scene with several seeds and values, or search for a value that meets some limits."""
    from app.cli import studying

    if search and vary:
        raise InputError("give either --search or --vary, not both")
    if goal and not search:
        raise InputError("--goal applies only to a --search")
    base = _load_for_study(scene, out, settings, duration, limits)
    design = (
        studying.read_search(base, seeds, search, goal) if search else studying.design_sweep(base, seeds, vary or ())
    )
    raise typer.Exit(0 if studying.run_study(design, out, processes, scheduler) else 1)


def _load_for_study(
    scene: str, out: Path, settings: list[str] | None, duration: float | None, limits: list[str] | None
) -> "Scene":
    from app.cli.outputs import check_outputs
    from app.cli.scenes import changed_scene, changes_from
    from app.cli.studying import read_limits
    from simcore.study.folder import SCENE

    changes = changes_from(settings, duration=duration) | read_limits(limits)
    base = changed_scene(scene, changes)
    if changes:
        check_outputs([out / SCENE], [scene], overwrite=True)
    return base


@application.command()
def improve(
    scene: SceneName,
    out: StudyFolder,
    bottleneck: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Its number in the ranking. By default, the worst.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", min=1, help="Runs of each remedy.")] = 8,
    limits: Limits = None,
    duration: Duration = None,
    settings: Settings = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
) -> None:
    """Rank a scene's bottlenecks, try the obvious remedies for the worst, and say what each gains."""
    from app.cli import studying

    design = studying.find_remedies(_load_for_study(scene, out, settings, duration, limits), bottleneck, seeds, out)
    raise typer.Exit(0 if studying.run_study(design, out, processes, scheduler) else 1)


@application.command()
def report(
    source: Annotated[str, typer.Argument(metavar="RUN|STUDY", help="Its folder; or trajectories, or a scene to run.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A .pdf, .html or .xlsx file.")],
    project: Annotated[str | None, typer.Option(metavar="TEXT", help="The project's name, for the title page.")] = None,
    client: Annotated[str | None, typer.Option(metavar="TEXT", help="For whom the report is.")] = None,
    author: Annotated[str | None, typer.Option(metavar="TEXT", help="Who has made it.")] = None,
    reference: Annotated[str | None, typer.Option(metavar="TEXT", help="Your own number for it.")] = None,
    limits: Limits = None,
    fps: Rate = None,
    unit: Unit = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a report that needs no other file, or its tables as a workbook."""
    from app.cli.rendering import write_report
    from app.cli.scenes import TableFlags
    from app.cli.studying import read_limits

    given = {"name": project, "client": client, "author": author, "reference": reference}
    front = {f"project.{key}": text for key, text in given.items() if text is not None} | read_limits(limits)
    write_report(source, output, front, TableFlags(fps, unit, columns), overwrite=overwrite)


@application.command()
def learn(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A video, trajectories, or a scene with footage.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The .crowd file to write.")],
    scene: Annotated[str | None, typer.Option("--scene", metavar="SCENE", help="Has the walls and the exits.")] = None,
    width: Annotated[float | None, typer.Option(metavar="M", min=0.5, help="Of a video, in metres.")] = None,
    start: Annotated[float | None, typer.Option(metavar="S", help="Use nothing before this time.")] = None,
    end: Annotated[float | None, typer.Option(metavar="S", help="Use nothing after this time.")] = None,
    fps: Rate = None,
    unit: Unit = None,
    rounds: Annotated[int | None, typer.Option(metavar="N", help="Steps of the optimiser.")] = None,
    horizon: Annotated[float | None, typer.Option(metavar="S", help="Of the forecasts that it learns from.")] = None,
    variant: Annotated[str | None, typer.Option(metavar="V", help="full, aligned, material or modulus.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Another seed gives another training.")] = None,
    credit: Annotated[str, typer.Option(metavar="TEXT", help="Whose footage it is. It is kept in the model.")] = "",
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="PATH=VALUE", help="Change the set-up, as in footage.density=6. Repeatable."),
    ] = None,
    columns: Columns = None,
    overwrite: Overwrite = False,
) -> None:
    """Train a crowd material on footage."""
    from app.cli import learning
    from app.cli.scenes import changes_from

    config = learning.build_training_config(rounds=rounds, horizon=horizon, variant=variant, seed=seed)
    changes = changes_from(settings)
    changes |= learning.given("footage.", start=start, end=end, fps=fps, unit=unit, columns=columns)
    set_up = learning.set_up(source, scene, width, changes, output, overwrite=overwrite)
    learning.learn_to_file(set_up, config, credit, output)


@application.command()
def validate(
    topics: Annotated[list[str] | None, typer.Argument(metavar="[TOPIC]...", help="All, if none is named.")] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder of experiments' data.")] = None,
) -> None:
    """Rerun the checks against experiments, other simulations, theory and standards. Exits with 1 on any miss."""
    from app.cli.validating import print_validation
    from simcore.validation import TOPICS

    for topic in topics or ():
        if topic not in TOPICS:
            raise InputError(f'"{topic}" is not a topic; {suggestion(topic, TOPICS)}')
    if data is not None and not data.is_dir():
        raise InputError(f"--data: {data} is not a folder")
    raise typer.Exit(0 if print_validation(topics or list(TOPICS), data) else 1)
