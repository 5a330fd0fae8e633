"""How a long reading says where it is."""

from collections.abc import Callable

# Takes the stage, the count done, and the total if it is known.
Progress = Callable[[str, int, int | None], None]
