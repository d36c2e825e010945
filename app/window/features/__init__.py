"""The features of the window. Each is a function that adds its parts to the context and connects its actions.

A new feature is one such function and one line here. It may use the parts of those before it.
"""

from collections.abc import Callable

from app.window.context import WindowContext
from app.window.features import cameras, crowds, editing, files, levels, results, running, settings, teaching

FEATURES: list[Callable[[WindowContext], None]] = [
    files.add_files,
    editing.add_tools,
    editing.add_outline,
    levels.add_levels,
    running.add_plots,
    running.add_transport,
    running.add_status,
    settings.add_learning,
    settings.add_parameters,
    crowds.add_workspace,
    editing.add_selection,
    results.add_comparison,
    results.add_exports,
    results.add_bottlenecks,
    teaching.add_lessons,
    teaching.add_presentation,
    cameras.add_cameras,
    teaching.add_help,
]
