"""Writes the manual's tables of checks from the saved output of one whole run of `jostle validate`.

jostle validate --data DIR > checks.txt
python docs/scripts/make_validation_tables.py checks.txt
"""

import re
import sys
from collections.abc import Sequence
from pathlib import Path

from simcore.validation import TOPICS
from simcore.validation.rows import Kind, Row
from simcore.validation.tables import COLUMNS, count_by_kind

DOCS = Path(__file__).resolve().parents[1]
INTRODUCTION = """# Other checks

These are the rows of `jostle validate` that [Validation](validation.md) does not list: the checks that are met, other
than the independent measurements, and the figures that are only reported. That page gives each topic's method. A range
in brackets is that of the seeds.
"""


def read_rows(text: str) -> dict[str, list[Row]]:
    """Return the rows of each topic."""
    topics: dict[str, list[Row]] = {}
    for line in text.splitlines():
        cells = [cell.strip() for cell in line.strip("|").split("|")]
        if tuple(cells[1:]) == COLUMNS:
            rows = topics[cells[0]] = []
        elif line.startswith("|") and not cells[0].startswith("--"):
            rows.append(Row._make([*cells[:-1], Kind(cells[-1])]))
    return topics


def table(header: Sequence[str], lines: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(line)} |\n" for line in (header, ["---"] * len(header), *lines))


def main(path: Path) -> None:
    topics = read_rows(path.read_text(encoding="utf-8"))
    topics.pop("lessons", None)  # they show that a lesson is true of Jostle, and not that Jostle is true
    every = [(topic, row) for topic, rows in topics.items() for row in rows]
    if {*topics, "lessons"} != {*TOPICS} or any(row.verdict == "skipped" for _, row in every):
        raise SystemExit(f"{path} is not from a run of all topics, with all their data and extras.")
    verdicts = {"pass": "Met", "MISS": "**Missed**", "reported": ""}
    independent = [(topic, *row[:3], verdicts[row.verdict]) for topic, row in every if row.kind is Kind.INDEPENDENT]
    others = [(topic, row) for topic, row in every if row.kind is not Kind.INDEPENDENT]
    missed = [(topic, *row[:3], row.kind) for topic, row in others if row.verdict == "MISS"]
    header, *counts = count_by_kind([row for _, row in every])
    tables = {
        "counts": table(header, counts),
        "independent": table(("Topic", "Check", "Reference", "Jostle", "Verdict"), independent),
        "missed": table(("Topic", "Check", "Reference", "Jostle", "Compared with"), missed),
    }
    page = DOCS / "validation.md"
    marked = re.compile(r"(<!-- (\w+) -->\n\n)(\|.*\n)*")
    page.write_text(marked.sub(lambda m: m[1] + tables[m[2]], page.read_text(encoding="utf-8")), encoding="utf-8")

    parts = [INTRODUCTION]
    for name in topics:
        rows = [row for topic, row in others if topic == name and row.verdict != "MISS"]
        lines = [(*row[:3], verdicts[row.verdict], row.kind) for row in rows]
        parts.append(f"## {name}\n\n" + table(("Check", "Reference", "Jostle", "Verdict", "Compared with"), lines))
    (DOCS / "other-checks.md").write_text("\n".join(parts), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
