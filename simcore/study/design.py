"""What a study runs: every combination of some values, each with some seeds."""

import hashlib
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from simcore.errors import InputError
from simcore.limits import MOST_RUNS
from simcore.scene.editing import edit_scene, value_at, value_from
from simcore.scene.schema import Scene


class Case(NamedTuple):
    """One run of a study: a seed, and a value for each varied setting."""

    seed: int
    values: Mapping[str, Any]

    @property
    def key(self) -> str:
        """The same in any study of the scene that has this run."""
        return hashlib.sha256(json.dumps([self.seed, self.values], sort_keys=True).encode()).hexdigest()[:20]


class Study(NamedTuple):
    """A scene, the settings to vary in it, and the seeds to run."""

    scene: Scene
    seeds: int
    """They count up from the scene's own."""
    vary: Mapping[str, Sequence[Any]]

    @property
    def variants(self) -> list[dict[str, Any]]:
        return [dict(zip(self.vary, values, strict=True)) for values in itertools.product(*self.vary.values())]

    @property
    def cases(self) -> list[Case]:
        return [Case((self.scene.seed + n) % 2**32, values) for values in self.variants for n in range(self.seeds)]


def values_in(text: str) -> list[Any]:
    """Separated by commas or, where there is one, by semicolons. Those within brackets or quotes do not count."""
    depth, quoted, marks = 0, False, list[int]()
    for place, letter in enumerate(text):
        quoted ^= letter == '"'
        depth += 0 if quoted else (letter in "([{") - (letter in ")]}")
        marks += [place] * (letter in ",;" and not depth and not quoted)
    marks = [place for place in marks if text[place] == ";"] or marks
    parts = (text[start + 1 : end].strip() for start, end in itertools.pairwise([-1, *marks, len(text)]))
    return [value_from(part) for part in parts if part]


def designed(scene: Scene, seeds: int, vary: Sequence[tuple[str, Sequence[Any]]]) -> Study:
    """Raises InputError before any run for a value that the scene cannot have."""
    paths = [path for path, _ in vary]
    if not 1 <= (runs := seeds * math.prod(len(values) for _, values in vary)) <= MOST_RUNS:
        raise InputError(
            f"the study has {runs:,} runs; give from 1 to {MOST_RUNS:,}, and a value to all that is varied"
        )
    for path in paths:
        if path == "seed" or paths.count(path) > 1:
            raise InputError(f"{path}: is varied twice" + "; the seeds are counted on their own" * (path == "seed"))
    study, read = Study(scene, seeds, dict(vary)), {path: dict[str, Any]() for path in paths}
    for variant in study.variants:
        changed = edit_scene(scene, variant)
        for path, given in variant.items():
            value = value if isinstance(value := value_at(changed, path), int | float | bool) else given
            read[path][json.dumps(value)] = value
    return study._replace(vary={path: list(values.values()) for path, values in read.items()})
