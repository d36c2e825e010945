"""Tells the files that Jostle has written from a user's own, which it must not overwrite.

Most formats have no place for a mark, and released versions left none. So each is known by how Jostle lays it out.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from simcore.errors import InputError
from simcore.files import is_same_file

_PIECE = 65_536  # bytes that are looked at,
WORKBOOK_MARK = b"Written by Jostle"
"""The comment that ends a workbook's zip file. A spreadsheet program that saves it again leaves that out."""
_XML = rb'<\?xml version="1.0" encoding="utf-8"\?>\n'
_LAYOUTS = {
    "scene": rb'\{\n  "format": "jostle-scene",\n  "version": \d+,\n  "title": "[^\n]*",\n  "topic": ',
    "summary, study or log": rb'\{\s*"format": "jostle-(run|study|interventions)"',
    "recording": rb"\x89HDF.*?jostle-(trajectories|fields)",
    "trained crowd": rb"PK.{28}format\.npy",
    "trajectories as text": rb"# framerate: [\d.e+-]+ fps\n# id frame x/m y/m z/m( level)?\n(\d+\t|$)",
    "trajectories as CSV": rb"id,frame,time_s,x_m,y_m,vx_m_s,vy_m_s(,z_m,level)?\n",
    "table of bodies": rb"id,sex,bideltoid_breadth_m,chest_depth_m,height_m,mass_kg,carries,load_kg,moment\w+\n",
    "WKT": rb"(MULTI)?POLYGON \(\((?:[-+\d.e()]|(?<!,) |, (?! )){20,}+(?:(?<=\))\n\Z|,?\Z(?<=.{%d}))" % _PIECE,
    "SVG": _XML + rb'<svg width="\d+" height="\d+" xmlns=.*?<g stroke-width="[\d.]+" fill-rule="evenodd"',
    "LEMONS file": _XML + rb"<(Parameters|Geometry|Materials|Agents|Interactions)( />|>\n    <.*?\" />)",
    "LEMONS zip": rb"PK.{28}Parameters\.xml.*?static/Geometry\.xml",
    "report as HTML": rb'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>.*?by Jostle \d',
    "report as PDF": rb"%PDF-1\.4.{0,2000}?/Creator \((\xfe\xff)?\)\s*/(Author \(\xfe\xff\)|Producer|Author \(\))",
    "report as PDF, from 0.2 on": rb"%PDF-1\.4.{0,4000}?/Creator \((\xfe\xff)?\0?J\0?o\0?s\0?t\0?l\0?e\0? ",
    "PNG": rb"\x89PNG.{8}IHDR.{8}\x08\x02.{11}pHYs.{17}IDAT",
    "MP4": rb"....ftypisom.{0,100}?x264 - core.{0,1000}? rc_lookahead=30 rc=crf mbtree=1 crf=20\.0 ",
    "GIF": rb"GIF89a.{775}!\xff\x0bNETSCAPE2\.0\x03\x01\0\0\0!\xf9\x04.\x0a\0",
}
_ANY_LAYOUT = re.compile(b"|".join(b"(?:%s)" % each for each in _LAYOUTS.values()), re.DOTALL)


def is_written_by_jostle(path: Path) -> bool:
    """Return whether a file is laid out as Jostle writes it. An empty one holds nothing to lose, and counts too."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(_PIECE)
            file.seek(max(path.stat().st_size - len(WORKBOOK_MARK), 0))
            is_workbook = start.startswith(b"PK") and file.read() == WORKBOOK_MARK
    except OSError:
        return False
    return not start or is_workbook or _ANY_LAYOUT.match(start) is not None


def check_not_input(outputs: Iterable[Path], inputs: Iterable[str | Path | None]) -> None:
    """Raise InputError if a file to be written is one that is read."""
    sources = [Path(each) for each in inputs if each]
    for output in outputs:
        if any(is_same_file(output, source) for source in sources):
            raise InputError(f"{output}: is what the command reads, and would be overwritten; give another name")


def check_not_foreign(paths: Iterable[Path], advice: str = "give another name, or --overwrite") -> None:
    """Raise InputError if a file to be written is there already, and Jostle did not write it."""
    for path in paths:
        if path.exists() and not is_written_by_jostle(path):
            raise InputError(f"{path}: would be overwritten, and Jostle did not write it; {advice}")
