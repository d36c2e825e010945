"""What a scene says for its reports: whose project it is, and the limits that it must meet."""

from typing import Annotated

from simcore.limits import LONGEST_RUN
from simcore.parameters import Settings, left_out_if, parameter

_Text = Annotated[str, left_out_if("")]
_Limit = Annotated[float | None, left_out_if(None)]


class Project(Settings):
    """What the title page of a report says."""

    # fmt: off
    name: _Text = parameter("", "Project", "The name of the project. Without it, reports use the scene's title.")
    client: _Text = parameter("", "Client", "For whom the report is made.")
    author: _Text = parameter("", "Author", "Who has made the report.")
    reference: _Text = parameter("", "Reference", "Your own number for the project or the report.")
    # fmt: on


class Criteria(Settings):
    """The limits by which reports and searches judge a run. Each is optional."""

    # fmt: off
    time: _Limit = parameter(
        None, "Longest evacuation time", "Everyone must be out by then.",
        unit="s", limits=(0, LONGEST_RUN))
    wait: _Limit = parameter(
        None, "Longest wait", "Nobody may queue for longer than this at any one place.",
        unit="s", limits=(0, LONGEST_RUN))
    density: _Limit = parameter(
        None, "Highest density", "The density round anyone may never be higher than this.",
        unit="/m²", limits=(0.1, 12))
    margin: _Limit = parameter(
        None, "Smallest smoke margin",
        "Everyone must have left each place at least so long before smoke makes it untenable.",
        unit="s", limits=(0, LONGEST_RUN))
    # fmt: on
