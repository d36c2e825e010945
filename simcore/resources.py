"""Finds the files that ship with Jostle."""

from pathlib import Path


def resource(*parts: str) -> Path:
    """Return a path inside the resources folder, which a wheel carries as simcore/_resources."""
    package = Path(__file__).resolve().parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)


def manual(*parts: str) -> Path:
    """Return a path inside the folder of README.md and docs/, which a wheel carries as simcore/_manual."""
    package = Path(__file__).resolve().parent
    installed = package / "_manual"
    return (installed if installed.is_dir() else package.parent).joinpath(*parts)
