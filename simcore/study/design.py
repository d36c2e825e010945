"""What a study runs: every combination of some values, each with some seeds."""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from simcore.errors import InputError
from simcore.layers import Layer
from simcore.limits import MOST_RUNS
from simcore.scene.editing import edit_scene, value_at, value_from
from simcore.scene.schema import Scene
from simcore.study.criteria import CRITERIA
from simcore.study.outcomes import RunOutcome
from simcore.study.search import LEAST, MOST, LimitSearch, SearchState, follow_search
from simcore.study.variables import ARRIVALS, PEOPLE, expand_values, read_whole_number


class Case(NamedTuple):
    """One run of a study: a seed, and a value for each varied setting."""

    seed: int
    values: Mapping[str, Any]

    @property
    def key(self) -> str:
        """The same in any study of the scene that has this run."""
        return hashlib.sha256(json.dumps([self.seed, self.values], sort_keys=True).encode()).hexdigest()[:20]


class Study(NamedTuple):
    """A scene, its variants, and the seeds to run. The variants are either `vary`, or `named`, or found by a search."""

    scene: Scene
    seeds: int
    """They count up from the scene's own. In a search, the most at any one value."""
    vary: Mapping[str, Sequence[Any]]
    named: Mapping[str, Mapping[str, Any]] = {}
    """The changes of each variant, by a name that says what they are. The others are compared with the first."""
    figure: str = ""
    """The figure that matters most, if it is not the first."""
    search: LimitSearch | None = None
    state: SearchState | None = None
    """How far the search has come. `vary` holds the values that it has come to."""

    @property
    def variants(self) -> list[dict[str, Any]]:
        if self.named:
            return [dict(changes) for changes in self.named.values()]
        return [dict(zip(self.vary, values, strict=True)) for values in itertools.product(*self.vary.values())]

    @property
    def cases_by_variant(self) -> list[list[Case]]:
        variants = self.variants
        counts = [self.seeds] * len(variants)
        if self.search and self.state:
            counts = [self.state.seeds[values[self.search.path]] for values in variants]
        return [
            [self.get_case(values, n) for n in range(count)] for values, count in zip(variants, counts, strict=True)
        ]

    @property
    def cases(self) -> list[Case]:
        return list(itertools.chain.from_iterable(self.cases_by_variant))

    def get_case(self, values: Mapping[str, Any], number: int) -> Case:
        """Return the run of a variant with the seed of some number, counting from 0."""
        return Case((self.scene.seed + number) % 2**32, values)

    def advanced(self, outcome_of: Callable[[Case], RunOutcome | None]) -> "Study":
        """Return a search with the runs that it wants after the outcomes so far. Any other study stays as it is."""
        if (search := self.search) is None:
            return self
        state = follow_search(search, self.seeds, lambda value, n: outcome_of(self.get_case({search.path: value}, n)))
        return self._replace(vary={search.path: sorted(state.seeds)}, state=state)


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


def _check_size(runs: int) -> None:
    if not 1 <= runs <= MOST_RUNS:
        raise InputError(
            f"the study has {runs:,} runs; give from 1 to {MOST_RUNS:,}, and a value to all that is varied"
        )


def build_variant(scene: Scene, values: Mapping[str, Any]) -> Scene:
    """Return a scene with the values of one variant. Raises InputError."""
    return edit_scene(scene, expand_values(scene, values))


def designed(scene: Scene, seeds: int, vary: Sequence[tuple[str, Sequence[Any]]]) -> Study:
    """Return a study of every combination of some values. Raises InputError for one that the scene cannot have."""
    paths = [path for path, _ in vary]
    _check_size(seeds * math.prod(len(values) for _, values in vary))
    for path in paths:
        if path == "seed" or paths.count(path) > 1:
            raise InputError(f"{path}: is varied twice" + "; the seeds are counted on their own" * (path == "seed"))
    study, read = Study(scene, seeds, dict(vary)), {path: dict[str, Any]() for path in paths}
    for variant in study.variants:
        changed = build_variant(scene, variant)
        for path, given in variant.items():
            if path in (PEOPLE, ARRIVALS):
                value = read_whole_number(path, given)
            elif path.endswith(".servers") and str(given).isdecimal():
                value = int(given)
            else:
                value = value if isinstance(value := value_at(changed, path), int | float | bool) else given
            read[path][json.dumps(value)] = value
    return study._replace(vary={path: list(values.values()) for path, values in read.items()})


def design_named(scene: Scene, seeds: int, named: Mapping[str, Mapping[str, Any]], figure: str = "") -> Study:
    """Return a study of some named sets of changes. Raises InputError for one that the scene cannot have."""
    _check_size(seeds * len(named))
    for changes in named.values():
        build_variant(scene, changes)
    return Study(scene, seeds, {}, named, figure)


def design_search(scene: Scene, most_seeds: int, search: LimitSearch) -> Study:
    """Return a search that has run nothing yet. Raises InputError if it cannot be made."""
    _check_size(most_seeds)
    if not search.limits:
        raise InputError("a search needs a limit to meet: on " + ", ".join(CRITERIA))
    edit_scene(scene, {"criteria": dict(search.limits)})
    if Layer.PEOPLE not in scene.layers:
        raise InputError("a search needs a crowd, and this scene is of a fluid")
    if "margin" in search.limits and not scene.has_hazards:
        raise InputError("the scene has no fire or smoke, so it has no smoke margin to meet")
    if "wait" in search.limits and scene.is_continuum:
        raise InputError("a model of a continuum knows nobody's wait; choose a model of individuals, or another limit")
    if search.goal not in (LEAST, MOST) or search.path == "seed":
        raise InputError(f"{search.path}: search a setting of the scene for its {LEAST} or its {MOST}")
    if not (search.low < search.high < math.inf and 1e-6 <= search.step <= search.high - search.low + 1e-9 < 1e9):
        raise InputError(f"{search.path}: give a lower value, then a higher one, and a step that fits between them")
    for rank in {0, 1, search.size - 1}:
        build_variant(scene, {search.path: search.get_value(rank)})
    figure = CRITERIA[next(iter(search.limits))].figure
    return Study(scene, most_seeds, {}, figure=figure, search=search).advanced(lambda case: None)
