"""What detectors find. Frames count from 0 in display order."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["cut", "dissolve", "fade", "wipe"]
Direction = Literal["left", "right", "up", "down", "up-left", "up-right", "down-left", "down-right"]
EFFECT_NAME = "[a-z0-9][a-z0-9-]{0,39}"


@dataclass(frozen=True)
class Transition:
    """The change from one shot to the next.

    Attributes:
        kind: A fade-out, its solid frames and the fade-in are one fade.
        pre: The last pure frame of the old shot.
        post: The first pure frame of the new shot; a cut has `post == pre + 1`.
        confidence: From 0 to 1.
        colour: A fade's solid colour, as 8-bit RGB.
        solid: A fade's first and last frame of solid colour (its deepest frame twice, if none is solid).
        direction: Where a straight wipe's edge moves to: "right" starts at the left border.
        mix: For each frame between `pre` and `post`, from 0 to 1: the new shot's weight in a dissolve, the
            colour's weight in a fade, and the share of its way that a wipe has gone. Empty if not measured.
        effect: What hides the change of shot, if known: a short lower-case name such as "whip" or "light-leak".
    """

    kind: Kind
    pre: int
    post: int
    confidence: float = 1.0
    colour: tuple[int, int, int] | None = None
    solid: tuple[int, int] | None = None
    direction: Direction | None = None
    mix: tuple[float, ...] = ()
    effect: str | None = None


@dataclass(frozen=True)
class Flash:
    """Frames lit by a flash, `first` and `last` included. A flash separates no shots."""

    first: int
    last: int
