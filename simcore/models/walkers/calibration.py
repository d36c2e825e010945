"""The constants of `walkers` that `simcore.validation.walkers.calibrate` fits. A scene cannot change them."""

from typing import NamedTuple


class Calibration(NamedTuple):
    """The fitted constants, in the form that the kernels read."""

    # Corners
    corner_distance: float = 1.8
    """Metres at which people would like to pass a corner."""
    corner_width_share: float = 0.7
    """The share of the passage's width that this is at the most."""
    corner_parallel: float = 0.59
    """How far people turn from the shortest route, towards the direction of the wall that ends in the corner."""
    spreading_share: float = 0.5
    """Of the parameter `spreading`."""
    shortest_arc: float = 1.0
    """Seconds for which someone who walks freely goes on bearing outwards, once past a wide corner."""
    longest_arc: float = 12.0
    """The same, for someone who is held up."""

    # Closing up, where paths converge
    crowd_range: float = 1.34
    """Metres within which people notice that paths converge on theirs, or oppose it."""
    closing_gain: float = 1.72
    closing_threshold: float = 0.036
    closing_rise: float = 0.47
    """Seconds."""
    closing_decay: float = 1.81
    """Seconds."""
    closing_opposed: float = 1.79
    """How strongly oncoming people keep someone from closing up."""
    closed_time_gap: float = 0.33
    """The share of the time gap that remains when someone has closed up fully."""
    closed_steering: float = 0.25
    """The same, of `company_steering`."""
    closed_width: float = 0.85
    """The share of two people's shoulders within which one then follows the other."""
    open_width: float = 1.2
    """The same, for someone who has not closed up."""
    standing_wall_space: float = 0.134
    """The share of the room from walls that people keep at a standstill."""

    # Steering
    company_steering: float = 1.88
    """How strongly people turn away from those who go their way."""
    company_margin: float = 0.56
    """Metres beside the shoulders within which they do."""
    company_range: float = 1.81
    """Metres."""
    company_sharpness: float = 1.58
    company_base: float = 1.0
    """The share of that turn which remains when the other is as fast as they would like to be."""
    stranger_steering: float = 0.67
    """How strongly people turn away from those who stand, cross or come towards them."""
    stranger_margin: float = 0.068
    """Metres beside the shoulders within which they do."""
    stranger_foresight: float = 0.84
    """Seconds."""
    sidestep: float = 1.49
    """In m/s, away from someone who comes head-on."""
    sidestep_range: float = 0.88
    """Metres."""
    sidestep_margin: float = 0.46
    """Metres beside the shoulders."""
    stepping: float = 0.6
    """In m/s: how fast people step aside at the most."""
    largest_turn: float = 0.76
    """Its tangent."""
    wall_time: float = 0.42
    """Seconds that people keep to a wall when they steer round others."""
    spring: float = 0.41
    """In m/s for each metre by which someone is too near."""

    # Shoulders
    shoulder_room: float = 0.18
    """Metres to spare, below which people turn their shoulders."""

    readiness: float = 1.5
    """How far people turn them at once for a stranger who is close on one side."""
    shoulder_foresight: float = 0.52
    """Seconds before they meet, at which they begin to."""
    sidling: float = 0.07
    """The share of their speed that someone loses who walks sideways."""

    # Speed
    matching: float = 0.63
    """How far people take on the speed of the one they follow, against the speed that the gap allows."""
    zipper_share: float = 0.56
    """Of the parameter `zipper`, less 1."""
    queue_room: float = 0.204
    """Metres of their standing room that people give up in a queue that moves."""
    gap_noise: float = 0.077
    """Metres: the standard deviation of the gap that someone wants."""
    merging_gap: float = 0.74
    """The share of the time gap that is kept to someone who has priority, from whichever side they come."""
    merging_overlap: float = 0.056
    """Metres that people count on saving when they pass close, as bodies turn and give."""
    merging_trust: float = 0.95
    """The share of that person's speed away from them that people count on."""
    least_gap: float = 0.32
    """Seconds kept to anyone ahead who goes the same way."""
    stranger_gap: float = 0.56
    """Seconds."""
    stranger_trust: float = 0.32
    """The share of a stranger's speed along their path that people count on."""
    stranger_width: float = 0.47
    """The share of the shoulders within which people slow down for a stranger."""
    crossing_width: float = 0.61
    """The share of the shoulders that people in a crowd keep clear of the path of someone who crosses before them."""
    caution_share: float = 0.11
    """Of the parameter `caution`."""
    inching: float = 0.12
    """In m/s: the least speed of someone who has priority."""
    acceleration: float = 0.66
    """In m/s above their speed: the most that people aim for."""
    urgent_time_gap: float = 0.58
    """The share that remains at the highest urgency."""
    tolerance: float = 1.76
    """Times their own pressing force: the compression at which people press half as hard."""

    # Stairs and drills
    stair_time_gap: float = 2.2
    """The time gap on stairs over that on the level in the laboratory."""
    drill_time_gap: float = 1.55
    """The time gap at a drill over that in the laboratory."""


FITTED = Calibration()
