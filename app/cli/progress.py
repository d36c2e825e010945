"""Progress bars. They go to standard error, so that results can be piped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from simcore.engine.compiling.compilation import Compilation


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yields a function that takes the share done and a note. In a log, only the bar's last state is written."""
    columns = (
        TextColumn(title, markup=False),
        BarColumn(24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[note]}", markup=False),
    )
    with Progress(*columns, console=Console(stderr=True), refresh_per_second=5, redirect_stdout=False) as bar:
        task = bar.add_task("", total=1, note="")
        yield lambda share, note="": bar.update(task, completed=share, note=note)
        bar.update(task, completed=1)


def compile_with_progress(*kinds: str) -> None:
    for compilation in map(Compilation, kinds):
        if compilation.needed:
            with progress_bar("Compiling (only once)") as report:
                compilation.run(report)
