"""Stairs that continue each other from storey to storey."""

from simcore.scene.schema import Scene
from simcore.scene.storeys import Stair

_NEAR = 1.5  # m in plan


def list_flights(scene: Scene, stair: Stair) -> list[Stair]:
    """Return a stair, and then all those of its kind that continue it up or down in the same stairwell."""
    found, footprints = [stair], {each.name: each.footprint for each in scene.stairs if each.kind == stair.kind}
    for flight in found:
        own = footprints.pop(flight.name, None) or flight.footprint
        for other in scene.stairs:
            continues = other.from_level == flight.to or other.to == flight.from_level
            if continues and other.name in footprints and other not in found:
                found += [other] if footprints[other.name].dwithin(own, _NEAR) else []
    return found
