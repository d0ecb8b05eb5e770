"""What a person judges in a review."""

from dataclasses import dataclass
from typing import Literal

from mpegdc.results.transitions import Transition

Subject = Literal["transition", "near-miss", "flash", "damage"]
Verdict = Literal["accepted", "rejected", "changed", "added"]


@dataclass(frozen=True)
class Finding:
    """A place where there may be a transition.

    Attributes:
        subject: What drew attention to it.
        pre: The last frame before it.
        post: The first frame after it.
        transition: With the detector's confidence. A flash or damage has none, unless a review has put one there.
        verdict: None until it is judged. "rejected" means that there is no transition, and the others that there is.
    """

    subject: Subject
    pre: int
    post: int
    transition: Transition | None = None
    verdict: Verdict | None = None

    @classmethod
    def of(cls, transition: Transition, subject: Subject = "transition", verdict: Verdict | None = None) -> "Finding":
        return cls(subject, transition.pre, transition.post, transition, verdict)

    @property
    def key(self) -> str:
        """What tells it from the other findings of a result."""
        return f"{self.subject} {self.pre} {self.post}"

    @property
    def separates_shots(self) -> bool:
        """Whether it is among the result's transitions."""
        return self.subject == "transition" if self.verdict is None else self.verdict != "rejected"
