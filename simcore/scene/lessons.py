"""What a lesson offers besides its text. It has no effect on a run."""

from pydantic import Field, JsonValue

from simcore.parameters import Settings


class LessonAction(Settings):
    """A line of the lesson that is a button."""

    text: str = Field(min_length=1)
    changes: dict[str, JsonValue] = Field(min_length=1)
    """Values by the paths that `edit_scene` takes."""
    restart: bool = False
    """Whether the run starts again, even if it could go on."""


class Lesson(Settings):
    """The buttons and sliders of a scene's lesson."""

    tries: tuple[LessonAction, ...] = ()
    sliders: tuple[str, ...] = Field(default=(), max_length=4)
    """The paths of the settings that are shown in presenting. With none, the model's first few."""
