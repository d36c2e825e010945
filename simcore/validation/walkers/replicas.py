"""Filmed experiments of the Jülich archive, rebuilt from their tracks: who came in when and where, and what to measure.

A run's name gives its series and its widths in centimetres. Waiting rooms lay outside the cameras' view, so their sizes
are assumed.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import Geometry, box

from simcore.scene.schema import Scene
from simcore.validation.walkers.experiments import Figures
from simcore.validation.walkers.setups import Case, build_scene, named
from simcore.validation.walkers.tracks import FirstCrossings, Tracks, X, Y

_SPACING = 0.62  # m between people who wait at 3 /m²
_FROM_WALLS = 0.24  # m: a filmed head may lean over a wall, where no body can be put
_HEAD_START = 0.25  # s by which people are let in early, for a model that starts them from rest


class Arrival(NamedTuple):
    """The time and place at which a filmed person came in, and the exit by which they left."""

    time: float
    """0 for someone who is there from the start."""
    place: Geometry
    """A point, or an area in which any free place will do."""
    exit: str = "out"


class Replica(NamedTuple):
    """A filmed experiment as a scene, with the areas and lines that are measured."""

    floor: Geometry
    exits: dict[str, Geometry]
    entries: list[Arrival]
    duration: float
    measure: Callable[[Tracks], Figures]

    def placed_entries(self) -> list[Arrival]:
        """Return the entries, with each point moved clear of the walls."""
        room = self.floor.buffer(-_FROM_WALLS)
        return [
            each
            if each.place.area
            else each._replace(place=shapely.get_point(shapely.shortest_line(room, each.place), 0))
            for each in self.entries
        ]

    def scene(self, case: Case) -> Scene:
        groups, sources = [], []
        for time, place, exit in self.placed_entries():
            keys: dict[str, Any] = {"area": place, "count": 1} if place.area else {"positions": list(place.coords)}
            if time:
                sources.append(keys | {"route": [exit], "timetable": [[time, 1]]})
            else:
                groups.append(keys | {"route": [exit]})
        exits = named(**self.exits)
        return build_scene(case, self.floor, duration=self.duration, exits=exits, groups=groups, sources=sources)


def _as_filmed(real: Tracks) -> list[Arrival]:
    times, places, _ = real.ends()
    return [
        Arrival(max(time - _HEAD_START, 0.01) if time > 0.15 else 0.0, point)
        for time, point in zip(times.tolist(), shapely.points(places), strict=True)
    ]


def _through_strips(real: Tracks, strip_at: Callable[[float], Geometry]) -> list[Arrival]:
    """In a dense run one point is seldom free, so people come in anywhere in a strip just outside the view."""
    times, places, _ = real.ends()
    return [Arrival(time + 0.01, strip_at(x)) for time, x in zip(times.tolist(), places[:, X], strict=True)]


def _waiting_room(count: int, mouth: tuple[float, float], axis: int) -> tuple[Geometry, list[Arrival]]:
    """A room 10 m wide that opens onto a corridor, with people in rows of 15. The inflow is then the model's own."""
    row, seat = np.divmod(np.arange(count), 15)
    places = np.column_stack([0.4 + row * _SPACING * 0.866, (seat - 7.25 + row % 2 / 2) * _SPACING])
    corners, order = np.array([(0, -5), (15, -5), (15, 5), (0, 5)]), [axis, 1 - axis]
    entries = [Arrival(0.0, point) for point in shapely.points(places[:, order] + mouth)]
    return shapely.Polygon(corners[:, order] + mouth), entries


def corner(real: Tracks, width: float, entrance: float, _: float) -> Replica:
    """People walk towards -x, and turn round the origin towards +y."""
    floor, entries = box(-width, -width, 7.5, 0).union(box(-width, -width, 0, 7)), _as_filmed(real)
    if entrance == width:
        room, entries = _waiting_room(len(real), (7.5, -width / 2), X)
        floor = floor.union(room)

    def measure(tracks: Tracks) -> Figures:
        x, y = np.moveaxis(tracks.positions, 2, 0)
        beyond = Tracks(np.where((x < 0)[..., None], tracks.positions, np.nan))
        after = beyond.crossings(Y, 2)
        nearest = np.fmin.reduce(np.where(y < 5, np.hypot(x, y), np.nan), axis=0)
        return {
            "flow": after.flow,
            "travel time": tracks.crossings(X, 3).mean_time_to(beyond.crossings(Y, 3)),
            "distance from the corner": float(np.nanmean(nearest)),
            "density before": tracks.within((0.5, -width, 2.5, 0), after.steady_frames).density,
        }

    return Replica(floor, {"out": box(-width, 6, 0, 7)}, entries, 130, measure)


def t_junction(real: Tracks, width: float, entrance: float, _: float) -> Replica:
    """Rebuild a T-junction. Two streams come along the x axis, and leave together towards +y."""
    floor = box(-8.3, -width, 7.5, 0).union(box(-width, -width, 0, 7))
    east, west = box(4.2, -width, 7.2, 0), box(-8, -width, -5, 0)
    entries = _as_filmed(real) if entrance <= 0.5 else _through_strips(real, lambda x: east if x > -width / 2 else west)

    def measure(tracks: Tracks) -> Figures:
        after, (right, left) = tracks.crossings(Y, 2), (tracks.crossings(X, x) for x in (3, -4.2))
        start = FirstCrossings(*np.where(np.isnan(left.times), right, left))
        return {
            "flow": after.flow,
            "travel time": start.mean_time_to(tracks.crossings(Y, 3)),
            "density at the merge": tracks.within((-width, -width, 0, 0), after.steady_frames).density,
        }

    return Replica(floor, {"out": box(-width, 6, 0, 7)}, entries, 160, measure)


def corridor(real: Tracks, entrance: float, width: float, _: float) -> Replica:
    """People walk towards -y."""
    floor, entries = box(0, -4, width, 11.5).union(box(-1, -8, width + 1, -4)), _as_filmed(real)
    if entrance == width:
        room, entries = _waiting_room(len(real), (width / 2, 8), Y)
        floor = floor.union(room)

    def measure(tracks: Tracks) -> Figures:
        middle = tracks.crossings(Y, 0)
        return {
            "flow": middle.flow,
            "travel time": tracks.crossings(Y, 4).mean_time_to(tracks.crossings(Y, -4)),
            "spread across": float(np.nanstd(middle.places)),
            "acceleration": tracks.within((0, -2, width, 2), middle.steady_frames).acceleration,
        }

    return Replica(floor, {"out": box(-1, -8, width + 1, -7)}, entries, 150, measure)


def narrowed_corridor(real: Tracks, _: float, width: float, gap: float) -> Replica:
    """Rebuild a corridor with a narrowed exit.

    The wall across its end is taken as 0.2 m thick, with the gap centred on the filmed tracks.
    """
    centre = float(np.nanpercentile(real.crossings(Y, -4.1).places, [2, 98]).mean())
    parts = box(0, -4, width, 11.5), box(centre - gap / 2, -4.2, centre + gap / 2, -4), box(-1, -8, width + 1, -4.2)

    def measure(tracks: Tracks) -> Figures:
        through = tracks.crossings(Y, -4.1)
        queue = tracks.within((0, -2, width, 2), through.steady_frames)
        return {"flow": through.flow, "density": queue.density, "acceleration": queue.acceleration}

    entries = _through_strips(real, lambda _: box(0, 8.2, width, 11.2))
    return Replica(shapely.union_all(parts), {"out": box(-1, -8, width + 1, -7)}, entries, 200, measure)


def counterflow(real: Tracks, width: float, *_: float) -> Replica:
    """Rebuild a two-way corridor. Each person leaves the far hall on the side where they were last filmed."""
    parts = box(0, -4, width, 4), box(-2.5, 4, width + 2.5, 8.5), box(-2.5, -8.5, width + 2.5, -4)
    exits = {
        f"{end} {side}": box(left, bottom, left + 1.3, bottom + 2.5)
        for end, bottom in (("north", 6.0), ("south", -8.5))
        for side, left in (("west", -2.5), ("east", width + 1.2))
    }
    firsts, lasts = real.ends()[1:]
    entries = [
        entry._replace(exit=f"{'north' if first[Y] < 0 else 'south'} {'east' if last[X] > width / 2 else 'west'}")
        for entry, first, last in zip(_as_filmed(real), firsts, lasts, strict=True)
    ]

    def measure(tracks: Tracks) -> Figures:
        middle = tracks.crossings(Y, 0)
        return {
            "flow": middle.flow,
            "travel time": tracks.crossings(Y, 4).mean_time_to(tracks.crossings(Y, -4)),
            "density": tracks.within((0, -2, width, 2), middle.steady_frames).density,
        }

    return Replica(shapely.union_all(parts), exits, entries, 160, measure)


def bottleneck(real: Tracks, width: float) -> Replica:
    """Rebuild a bottleneck. Those in view start where they stood; the rest fill a half circle outside the view."""
    left, right, face = 0.9 - width / 2, 0.9 + width / 2, -0.53
    parts = box(-9, -10.5, 11, face), box(left, face, right, -face), box(-5, -face, 7, 8)
    times, places, _ = real.ends()
    filmed = places[times < 0.15]
    seat, row = (each.ravel() for each in np.mgrid[-15:16, :17])
    lattice = np.column_stack([0.9 + _SPACING * (seat + row % 2 / 2), -0.9 - row * _SPACING * 0.866])
    unseen = (np.abs(lattice[:, X] - 0.9) > 3.1) | (lattice[:, Y] < -8)
    lattice = lattice[unseen & (np.linalg.norm(lattice[:, None] - filmed, axis=2).min(axis=1) > 0.45)]
    others = lattice[np.argsort(np.linalg.norm(lattice - (0.9, face), axis=1))][: len(real) - len(filmed)]

    def measure(tracks: Tracks) -> Figures:
        through = tracks.crossings(Y, 0)
        return {
            "flow": through.flow,
            "density in front": tracks.within((-0.1, -2.5, 1.9, -1), through.steady_frames).density,
            "density at the side": tracks.within((right + 0.2, -2, right + 1.3, -0.6), through.steady_frames).density,
            "speed in the opening": tracks.within((left, face, right, -face), through.steady_frames).speed,
        }

    entries = [Arrival(0.0, point) for point in shapely.points(np.vstack([filmed, others]))]
    return Replica(shapely.union_all(parts), {"out": box(-5, 7, 7, 8)}, entries, 150, measure)


def build_replica(name: str, real: Tracks) -> Replica:
    series, *centimetres = name.split("-")
    widths = [int(each) / 100 for each in centimetres]
    builders: dict[str, Callable[..., Replica]] = {
        "ao": bottleneck,
        "bo": counterflow,
        "bot": counterflow,
        "eo": corner,
        "ko": t_junction,
        "uo": corridor if widths[-1] == widths[len(widths) // 2] else narrowed_corridor,
    }
    return builders[series](real, *widths)
