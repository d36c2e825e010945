"""The constants of `walkers` that packaging/calibrate_walkers.py fits to experiments. A scene cannot change them."""

from typing import NamedTuple


class Calibration(NamedTuple):
    # Corners
    corner_distance: float = 2.42
    """Metres at which people would like to pass a corner."""
    corner_width_share: float = 0.68
    """The share of the passage's width that this is at the most."""
    corner_parallel: float = 0.59
    """How far people turn from the shortest route, towards the direction of the wall that ends in the corner."""

    # Closing up, where paths converge
    crowd_range: float = 1.26
    """Metres within which people notice that paths converge on theirs, or oppose it."""
    closing_gain: float = 2.48
    closing_threshold: float = 0.056
    closing_rise: float = 0.36
    """Seconds."""
    closing_decay: float = 1.7
    """Seconds."""
    closing_opposed: float = 2.16
    """How strongly oncoming people keep someone from closing up."""
    closed_time_gap: float = 0.39
    """The share of the time gap that remains when someone has closed up fully."""
    closed_steering: float = 0.31
    """The same, of `company_steering`."""
    closed_width: float = 0.85
    """The share of two people's shoulders within which one then follows the other."""
    open_width: float = 1.13
    """The same, for someone who has not closed up."""
    standing_wall_space: float = 0.101
    """The share of the room from walls that people keep at a standstill."""

    # Steering
    company_steering: float = 2.26
    """How strongly people turn away from those who go their way."""
    company_margin: float = 0.54
    """Metres beside the shoulders within which they do."""
    company_range: float = 1.87
    """Metres."""
    company_sharpness: float = 1.69
    company_base: float = 0.73
    """The share of that turn which remains when the other is as fast as they would like to be."""
    stranger_steering: float = 0.4
    """How strongly people turn away from those who stand, cross or come towards them."""
    stranger_foresight: float = 0.62
    """Seconds."""
    sidestep: float = 1.31
    """In m/s, away from someone who comes head-on."""
    largest_turn: float = 0.66
    """Its tangent."""
    wall_time: float = 0.72
    """Seconds that people keep to a wall when they steer round others."""
    spring: float = 0.49
    """In m/s for each metre by which someone is too near."""
    shoulder_room: float = 0.17
    """Metres to spare, below which people turn their shoulders."""

    # Speed
    matching: float = 0.64
    """How far people take on the speed of the one they follow, against the speed that the gap allows."""
    zipper_share: float = 0.55
    """Of the parameter `zipper`, less 1."""
    queue_room: float = 0.218
    """Metres of their standing room that people give up in a queue that moves."""
    gap_noise: float = 0.077
    """Metres: the standard deviation of the gap that someone wants."""
    merging_gap: float = 0.8
    """The share of the time gap that is kept to someone who has priority, from whichever side they come."""
    merging_overlap: float = 0.086
    """Metres that people count on saving when they pass close, as bodies turn and give."""
    merging_trust: float = 0.78
    """The share of that person's speed away from them that people count on."""
    least_gap: float = 0.24
    """Seconds kept to anyone ahead who goes the same way."""
    stranger_gap: float = 0.38
    """Seconds."""
    stranger_width: float = 0.57
    """The share of the shoulders within which people slow down for a stranger."""
    caution_share: float = 0.114
    """Of the parameter `caution`."""
    inching: float = 0.06
    """In m/s: the least speed of someone who has priority."""
    acceleration: float = 0.58
    """In m/s above their speed: the most that people aim for."""
    urgent_time_gap: float = 0.62
    """The share that remains at the highest urgency."""
    tolerance: float = 1.91
    """Times their own pressing force: the compression at which people press half as hard."""

    # Stairs and drills
    stair_time_gap: float = 2.2
    """The time gap on stairs over that on the level in the laboratory."""
    drill_time_gap: float = 1.55
    """The time gap at a drill over that in the laboratory."""


FITTED = Calibration()
