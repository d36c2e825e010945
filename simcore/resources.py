"""Finds the files that ship with Jostle."""

from pathlib import Path


def resource(*parts: str) -> Path:
    """A path inside the resources folder, which a wheel carries as simcore/_resources."""
    package = Path(__file__).resolve().parent
    installed = package / "_resources"
    return (installed if installed.is_dir() else package.parent / "resources").joinpath(*parts)
