"""The two ways in which Jostle fails on purpose. Their messages are written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A scene, file or setting that cannot be used."""

    @property
    def reason(self) -> str:
        """The message without its leading path, for use beside the field that is at fault."""
        return str(self).partition(": ")[2] or str(self)

    def within(self, source: object) -> "InputError":
        """Return the same error with each of its lines led by the file it is about."""
        return InputError("\n".join(f"{source}: {line}" for line in str(self).splitlines()))


class SimulationError(RuntimeError):
    """A run that started and could not go on."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, or else all of them."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(wrong.casefold(), by_folded, n=1)
    if nearest:
        return f'did you mean "{by_folded[nearest[0]]}"?'
    if not by_folded:
        return "there are none"
    return "choose from " + ", ".join(by_folded.values())
