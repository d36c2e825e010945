"""Every action of the window: its text, icon, keys and help, when it is offered, and when it is enabled."""

from app.tools.table import TOOLS
from app.window.action_spec import ActionSpec, ActionState, in_scene
from app.window.camera_action_table import CAMERA_ACTIONS
from app.window.level_action_table import LEVEL_ACTIONS
from app.window.teaching_action_table import TEACHING_ACTIONS


def _has_selection(state: ActionState) -> bool:
    return state.in_scene and bool(state.document.selected)


def _has_run(state: ActionState) -> bool:
    return state.in_scene and state.status.spec is not None


def _is_simulated(state: ActionState) -> bool:
    return state.in_scene and state.document.recording is None


ACTIONS = (
    LEVEL_ACTIONS
    | CAMERA_ACTIONS
    | TEACHING_ACTIONS
    | {
        "new": ActionSpec("&New…", "file-plus-outline", ("Ctrl+N",), "Make a room, a building, wind, smoke or water"),
        "gallery": ActionSpec("&Gallery", "view-gallery-outline", ("Ctrl+G",), "Choose a built-in scene"),
        "open": ActionSpec("&Open…", "folder-open-outline", ("Ctrl+O",), "Open a scene file"),
        "save": ActionSpec(
            "&Save", "content-save-outline", ("Ctrl+S",), "Save the scene with its parameters", enabled=in_scene
        ),
        "save_as": ActionSpec(
            "Save &As…", "content-save-edit-outline", ("Ctrl+Shift+S",), "Save under another name", enabled=in_scene
        ),
        "import_plan": ActionSpec(
            "&Import…", "import", ("Ctrl+I",), "Bring in an IFC model, a DXF drawing or another plan"
        ),
        "backdrop": ActionSpec(
            "Trace a &picture…",
            "image-outline",
            ("Ctrl+Shift+I",),
            "Lay an image or a PDF page under the scene",
            enabled=in_scene,
        ),
        "learn": ActionSpec(
            "Learn from &video or trajectories…",
            "school-outline",
            ("Ctrl+Shift+L",),
            "Fit a crowd model to footage, or try that on a sample",
        ),
        "geometry": ActionSpec(
            "Export geo&metry…",
            "vector-square",
            ("Ctrl+Shift+E",),
            "Save the floor plan as WKT or SVG",
            enabled=in_scene,
        ),
        "undo": ActionSpec(
            "&Undo",
            "undo",
            ("Ctrl+Z",),
            "Undo the last edit",
            enabled=lambda state: state.in_scene and state.document.can_undo,
        ),
        "redo": ActionSpec(
            "&Redo",
            "redo",
            ("Ctrl+Shift+Z", "Ctrl+Y"),
            "Make that edit again",
            enabled=lambda state: state.in_scene and state.document.can_redo,
        ),
        "cut": ActionSpec(
            "Cu&t", "content-cut", ("Ctrl+X",), "Move the selection to the clipboard", enabled=_has_selection
        ),
        "copy": ActionSpec(
            "&Copy", "content-copy", ("Ctrl+C",), "Copy the selection, also for another scene", enabled=_has_selection
        ),
        "paste": ActionSpec(
            "&Paste", "content-paste", ("Ctrl+V",), "Put what was copied at the pointer", enabled=in_scene
        ),
        "duplicate": ActionSpec(
            "Dup&licate", "content-duplicate", ("Ctrl+D",), "Put a copy beside the selection", enabled=_has_selection
        ),
        "repeat_grid": ActionSpec(
            "Repeat in a &grid…",
            "view-grid-plus-outline",
            ("Ctrl+Shift+G",),
            "Copy the selection into rows and columns",
            enabled=_has_selection,
        ),
        "delete": ActionSpec("&Delete", "delete-outline", ("Del",), "Remove the selection", enabled=_has_selection),
        "rename": ActionSpec("Re&name", "rename-box-outline", ("F2",), "Give it another name", enabled=_has_selection),
        "hide": ActionSpec(
            "&Hide or show",
            "eye-off-outline",
            ("Shift+H",),
            "What is hidden still acts in a run",
            enabled=_has_selection,
        ),
        "lock": ActionSpec(
            "L&ock or unlock",
            "lock-outline",
            ("Shift+L",),
            "What is locked cannot be selected or moved with the mouse",
            enabled=_has_selection,
        ),
        "select_all": ActionSpec(
            "Select &all", "select-all", ("Ctrl+A",), "Select all that is neither hidden nor locked", enabled=in_scene
        ),
        "escape": ActionSpec(
            "Canc&el", "close", ("Esc",), "Cancel what you are drawing, or clear the selection", enabled=in_scene
        ),
        "snap": ActionSpec(
            "&Snap",
            "grid",
            ("Shift+S",),
            "Snap to the grid, corners and angles; hold Alt not to",
            checkable=True,
            enabled=in_scene,
        ),
        "export": ActionSpec(
            "&Export for LEMONS…",
            "export",
            ("Ctrl+E",),
            "Save this moment as LEMONS files",
            enabled=_has_run,
            needs="crowd",
        ),
        "measurements": ActionSpec(
            "Export meas&urements…",
            "table-arrow-right",
            ("Ctrl+M",),
            "Save what has been measured so far as CSV files",
            enabled=_has_run,
        ),
        "floor_map": ActionSpec(
            "Next floor &map",
            "map-clock-outline",
            ("Shift+M",),
            "Shade the floor by the next measure of the run",
            enabled=in_scene,
            needs="crowd",
        ),
        "force": ActionSpec(
            "Load &force table…",
            "arrow-right-bold",
            ("Ctrl+L",),
            "Push the selected people with a force from a CSV file",
            enabled=in_scene,
            needs="crowd",
        ),
        "tracks": ActionSpec(
            "Load measured &tracks…",
            "map-marker-path",
            ("Ctrl+T",),
            "Lay measured paths over the run",
            enabled=in_scene,
            needs="crowd",
        ),
        "crowds": ActionSpec(
            "&Crowd designer",
            "account-group-outline",
            ("Ctrl+B",),
            "Design a crowd of real bodies",
            checkable=True,
            needs="crowd",
        ),
        "alarm": ActionSpec(
            "Sound the &alarm",
            "alarm-light-outline",
            ("Ctrl+Shift+A",),
            "Everyone drops what they are doing, and takes the quickest exit",
            enabled=lambda state: in_scene(state) and state.document.recording is None,
            needs="crowd",
        ),
        "push": ActionSpec(
            "P&ush",
            "hand-back-right-outline",
            ("P",),
            "Dragging a person in a running crowd pushes them",
            checkable=True,
            enabled=in_scene,
            needs="crowd",
        ),
        "view_3d": ActionSpec("&3D", "cube-outline", ("3",), "See it in three dimensions", checkable=True, unless="2d"),
        "quit": ActionSpec("&Quit", "exit-to-app", ("Ctrl+Q",), "Close Jostle"),
        "play": ActionSpec("&Play", "play", ("Space",), "Play or pause", enabled=in_scene),
        "step": ActionSpec("&Step", "skip-next", (".",), "Advance by one step", enabled=in_scene),
        "reset": ActionSpec("&Reset", "skip-previous", ("R",), "Go back to the start", enabled=in_scene),
        "back": ActionSpec("Step &back", "step-backward", (",",), "Go back by one step", enabled=in_scene),
        "earlier": ActionSpec("&Earlier", "rewind-5", ("Alt+Left",), "Go back five seconds", enabled=in_scene),
        "later": ActionSpec("L&ater", "fast-forward-5", ("Alt+Right",), "Go forward five seconds", enabled=in_scene),
        "loop": ActionSpec(
            "L&oop",
            "repeat",
            ("\\",),
            "Play the last five seconds again and again; Shift-drag the timeline for others",
            checkable=True,
            enabled=in_scene,
        ),
        "branch": ActionSpec(
            "Continue from &here",
            "source-branch",
            ("Shift+Space",),
            "Run on from this moment, in the scene as it is now",
            enabled=lambda state: state.in_scene and state.status.looking_back,
        ),
        "recording": ActionSpec(
            "Open re&cording…", "record-rec", ("Ctrl+Shift+O",), "Play a run's folder, or measured trajectories"
        ),
        "compare": ActionSpec(
            "&Compare",
            "compare",
            ("F6",),
            "Keep a copy of this scene beside it, then change this one",
            checkable=True,
            enabled=in_scene,
        ),
        "compare_with": ActionSpec(
            "Compare &with…",
            "file-compare",
            ("Shift+F6",),
            "Put another scene or a recording beside this one",
            enabled=in_scene,
        ),
        "swap": ActionSpec(
            "S&wap sides",
            "swap-horizontal-bold",
            ("Ctrl+Shift+F6",),
            "Edit the other scene of the comparison",
            enabled=lambda state: state.is_comparing,
        ),
        "study": ActionSpec(
            "&Study…",
            "chart-box-outline",
            ("F7",),
            "Run many seeds and variants, or search for the narrowest door or the most people",
            enabled=_is_simulated,
        ),
        "remedies": ActionSpec(
            "&Try remedies",
            "lightbulb-on-outline",
            ("Shift+F7",),
            "Try a wider door, a second door or one more server at the worst bottleneck of this run",
            enabled=lambda state: _is_simulated(state) and bool((state.status.summary or {}).get("bottlenecks")),
            needs="crowd",
        ),
        "report": ActionSpec(
            "&Report…",
            "file-document-outline",
            ("F8",),
            "Write this run up as a PDF, a web page or a workbook",
            enabled=_has_run,
        ),
        "picture": ActionSpec(
            "Save &picture…",
            "camera-outline",
            ("Ctrl+Shift+P",),
            "Save what is on screen, or the scene alone at any size, as a PNG",
            enabled=_has_run,
        ),
        "video": ActionSpec(
            "Save &video…",
            "movie-outline",
            ("Ctrl+Shift+V",),
            "Save a stretch of the run as MP4 or GIF",
            enabled=_has_run,
        ),
        "save_run": ActionSpec(
            "Save r&un…",
            "folder-download-outline",
            ("Ctrl+Alt+S",),
            "Save the run so far, with what was done to it",
            enabled=lambda state: _has_run(state) and _is_simulated(state),
        ),
        "trajectories": ActionSpec(
            "Export &trajectories…",
            "map-marker-distance",
            ("Ctrl+Shift+T",),
            "Save everyone's path as text for PedPy, or as CSV",
            enabled=_has_run,
            needs="crowd",
        ),
        "slower": ActionSpec("S&lower", "rewind-outline", ("[",), "Play more slowly", enabled=in_scene),
        "faster": ActionSpec("&Faster", "fast-forward-outline", ("]",), "Play faster", enabled=in_scene),
        "zoom_in": ActionSpec("Zoom &in", "magnify-plus-outline", ("+", "="), "Zoom in; so does the mouse wheel"),
        "zoom_out": ActionSpec("Zoom &out", "magnify-minus-outline", ("-",), "Zoom out; so does the mouse wheel"),
        "fit": ActionSpec("&Fit", "fit-to-screen-outline", ("F",), "Show the whole scene"),
        "visit": ActionSpec(
            "Zoom to &selection", "image-filter-center-focus", ("Z",), "Zoom to what is selected", enabled=in_scene
        ),
        "colour": ActionSpec(
            "Next &colouring", "palette-outline", ("C",), "Colour by the next quantity", enabled=in_scene
        ),
        "trails": ActionSpec(
            "&Trails",
            "chart-timeline-variant",
            ("T",),
            "Show where people have just been",
            checkable=True,
            enabled=in_scene,
            needs="crowd",
        ),
        "density_map": ActionSpec(
            "&Density map",
            "blur",
            ("D",),
            "Shade the floor by density",
            checkable=True,
            enabled=in_scene,
            needs="crowd",
        ),
        "flow_lines": ActionSpec(
            "Next flo&w lines", "waves", ("Shift+F",), "Show streamlines, tracers or neither", needs="fluid"
        ),
        "workings": ActionSpec(
            "Solver &grids and vortices",
            "grid-large",
            ("Shift+V",),
            "Show how the fluid is solved",
            checkable=True,
            needs="fluid",
        ),
        "arrange": ActionSpec(
            "Reset la&yout", "page-layout-sidebar-left", ("Ctrl+0",), "Give the panels their default sizes"
        ),
        "dark": ActionSpec(
            "Dar&k theme", "theme-light-dark", ("Ctrl+Shift+D",), "Switch between light and dark", checkable=True
        ),
        "manual": ActionSpec("&Manual", "book-open-variant", ("F1",), "Read or search the manual"),
        "first_steps": ActionSpec("&First ten minutes", "shoe-print", ("Ctrl+F1",), "Play a scene, and draw your own"),
        "model_page": ActionSpec("&This model", "function-variant", ("Shift+F1",), "Read how the scene's model works"),
        "about": ActionSpec("&About Jostle", "information-outline", ("Ctrl+Shift+F1",), "Version, credits and limits"),
    }
    | {
        name: ActionSpec(tool.text, tool.icon, (tool.key,), tool.help, True, in_scene, tool.needs, applies=tool.applies)
        for name, tool in TOOLS.items()
    }
)
