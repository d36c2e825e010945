"""Writes frames as text that PedPy's `load_trajectory` reads, or as CSV."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from simcore.errors import InputError
from simcore.files import replacing
from simcore.frame import Frame

SUFFIXES = ".txt", ".csv"


def write_trajectories(path: Path, frames: Iterable[Frame], fps: float) -> int:
    """Frame n must be at n / fps. Returns the number of rows."""
    as_text, count = path.suffix.lower() == ".txt", 0
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="\n") as file:
        file.write(
            f"# framerate: {fps:g} fps\n# id frame x/m y/m z/m\n"
            if as_text
            else "id,frame,time_s,x_m,y_m,vx_m_s,vy_m_s\n"
        )
        for number, frame in enumerate(frames):
            if frame.fluid is not None or frame.shares is not None:
                raise InputError(f"{path}: a fluid or a continuum has no people's trajectories")
            if abs(frame.time * fps - number) < 1e-3:
                rows = np.column_stack([frame.ids, frame.positions, frame.velocities])[np.argsort(frame.ids)]
                row = (
                    f"%d\t{number}\t%.4f\t%.4f\t0\n"
                    if as_text
                    else f"%d,{number},{frame.time:.4f},%.4f,%.4f,%.3f,%.3f\n"
                )
                file.write(row * len(rows) % tuple(rows[:, : 3 if as_text else 5].ravel().tolist()))
                count += len(rows)
    return count
