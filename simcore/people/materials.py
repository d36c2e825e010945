"""What bodies and walls are made of (Dufour et al., Eqs. 5 and 6; the defaults are their Table 1)."""

from itertools import combinations_with_replacement
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from simcore.arrays import Doubles
from simcore.errors import suggestion
from simcore.parameters import Settings, parameter, quoted

_MOST_KINDS = 50
NORMAL_STIFFNESS, TANGENTIAL_STIFFNESS, NORMAL_DAMPING, TANGENTIAL_DAMPING, FRICTION = range(5)


class Material(Settings):
    """A named material, with its elastic moduli."""

    name: str

    # fmt: off
    young_modulus: float = parameter(
        4.0e6, "Young's modulus", "In two dimensions: the usual modulus times 0.1 m of contact height.",
        unit="N/m", limits=(1e3, 1e13), live=True)
    shear_modulus: float = parameter(
        1.38e6, "Shear modulus", "In two dimensions. It must be over a quarter of Young's modulus.",
        unit="N/m", limits=(1e3, 1e13), live=True)
    # fmt: on

    @model_validator(mode="after")
    def _has_a_stiffness(self) -> Self:
        if 4 * self.shear_modulus <= self.young_modulus:
            raise ValueError(
                f"a shear modulus of {self.shear_modulus:g} gives no stiffness; "
                f"it must be over a quarter of Young's modulus, {self.young_modulus:g}"
            )
        return self


class Pair(Settings):
    """What happens where two materials meet."""

    first: str
    second: str

    # fmt: off
    normal_damping: float = parameter(
        1300.0, "Normal damping", "The force against each m/s of approach or parting.",
        unit="kg/s", limits=(0, 1e8), live=True)
    tangential_damping: float = parameter(
        1300.0, "Tangential damping", "The force against each m/s of shear, while they stick.",
        unit="kg/s", limits=(0, 1e8), live=True)
    friction: float = parameter(
        0.5, "Friction", "They slip when the tangential force reaches this share of the normal one.",
        limits=(0, 1e30), live=True)
    # fmt: on


def _usual_kinds() -> tuple[Material, ...]:
    return Material(name="human_naked"), Material(name="concrete", young_modulus=1.7e9, shear_modulus=7.1e8)


def _usual_pairs() -> tuple[Pair, ...]:
    return (
        Pair(first="human_naked", second="human_naked", normal_damping=700, tangential_damping=700, friction=0.4),
        Pair(first="human_naked", second="concrete", normal_damping=1230, tangential_damping=1230),
        Pair(first="concrete", second="concrete"),
    )


class Materials(Settings):
    """The materials of a scene, and the contact law of each pair of them."""

    people: str = "human_naked"
    """Of everyone who has none of their own."""
    walls: str = "concrete"
    """Of the outline, and of every obstacle that has none of its own."""
    kinds: tuple[Material, ...] = Field(default_factory=_usual_kinds)
    pairs: tuple[Pair, ...] = Field(default_factory=_usual_pairs)

    @property
    def names(self) -> list[str]:
        return [kind.name for kind in self.kinds]

    def number(self, name: str) -> int:
        if name not in self.names:
            raise ValueError(f"no material is called {quoted(name)}; {suggestion(name, self.names)}")
        return self.names.index(name)

    @model_validator(mode="after")
    def _every_pair_is_given_once(self) -> Self:
        if len(self.kinds) > _MOST_KINDS:
            raise ValueError(f"there are {len(self.kinds)} materials, and the limit is {_MOST_KINDS}")
        for name in (self.people, self.walls, *self.names):
            if self.names.count(self.names[self.number(name)]) > 1:
                raise ValueError(f"two materials are called {quoted(name)}; each needs its own name")
        given: dict[frozenset[int], tuple[float, ...]] = {}
        for pair in self.pairs:
            values = pair.normal_damping, pair.tangential_damping, pair.friction
            if given.setdefault(frozenset(map(self.number, (pair.first, pair.second))), values) != values:
                raise ValueError(f"the pair {quoted(pair.first)} and {quoted(pair.second)} is given twice; keep one")
        for first, second in combinations_with_replacement(self.names, 2):
            if frozenset(map(self.number, (first, second))) not in given:
                raise ValueError(f"the pair {quoted(first)} and {quoted(second)} is missing; give its contact")
        return self

    def laws(self) -> Doubles:
        """(kinds, kinds, 5): the two stiffnesses, the two dampings and the friction of each pair."""
        young, shear = np.array([(kind.young_modulus, kind.shear_modulus) for kind in self.kinds]).T
        compliance = np.column_stack([(4 * shear - young) / (4 * shear**2), (6 * shear - young) / (8 * shear**2)])
        laws = np.zeros((len(young), len(young), 5))
        laws[..., :NORMAL_DAMPING] = 1 / (compliance[:, None] + compliance)
        for pair in self.pairs:
            a, b = self.number(pair.first), self.number(pair.second)
            laws[[a, b], [b, a], NORMAL_DAMPING:] = pair.normal_damping, pair.tangential_damping, pair.friction
        return laws
