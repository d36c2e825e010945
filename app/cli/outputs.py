"""The checks of a command's output, before any work is done."""

import sys
from collections.abc import Iterable
from pathlib import Path

from simcore.files import check_writable_file, remove_stale_drafts
from simcore.formats.ownership import check_not_foreign, check_not_input
from simcore.formats.run_folder import list_run_files
from simcore.replay.recording_files import find_run_folder
from simcore.scene.storage import is_builtin


def check_output(output: Path, inputs: Iterable[str | Path | None], *, overwrite: bool) -> None:
    """Refuse a file that cannot be written, that is an input or, unless it may be overwritten, that is a user's own."""
    check_writable_file(output)
    check_outputs([output], inputs, overwrite=overwrite)


def check_outputs(outputs: list[Path], inputs: Iterable[str | Path | None], *, overwrite: bool) -> None:
    """Refuse as `check_output` does, but allow folders that do not exist yet."""
    sources = [Path(each) for each in inputs if each and not is_builtin(each)]
    runs = [folder for each in sources if (folder := find_run_folder(each))]
    check_not_input(outputs, [*sources, *(path for folder in runs for path in list_run_files(folder))])
    if not overwrite:
        check_not_foreign(outputs)
    for output in outputs:
        remove_stale_drafts(output.parent, output.name)


def print_note(text: str) -> None:
    """Print something that was guessed or left out. It goes to standard error, so that results can be piped."""
    print("note:", "".join(each if each.isprintable() else " " for each in text), file=sys.stderr)


def note_folder_of_same_name(source: str) -> None:
    """Say so if a name is taken for a built-in scene, though it is that of a folder too."""
    if is_builtin(source) and Path(source).is_dir():
        print_note(f"{source} means the built-in scene. For the folder of that name, write ./{source}")
