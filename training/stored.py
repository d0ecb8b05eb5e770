"""The detectors' output on the labelled videos, which the project keeps in labels/."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from mpegdc.files.output import write_text

LABELS = Path(__file__).parent.parent / "labels"


class Detection(NamedTuple):
    kind: str
    pre: int
    post: int
    confidence: float


class Output(NamedTuple):
    """What the default method found in one video, with weights that learned from no video of its origin.

    Attributes:
        group: "cross-validated"; "set aside" if its errors have guided no change; "unseen" if training never had it.
        weights: The `digest_of` those weights.
    """

    video: str
    group: str
    weights: str
    found: list[Detection]


def digest_of(weights: str) -> str:
    return hashlib.sha256(Path(weights).read_bytes()).hexdigest()[:16]


def stored_outputs(coding: str) -> dict[str, Output]:
    """Returns the output for each video that was scored in this coding, by the video's name."""
    path = LABELS / "mpegdc" / f"{coding}.jsonl"
    records = map(json.loads, path.read_text(encoding="utf-8").splitlines() if path.exists() else ())
    return {each["video"]: Output(**each | {"found": [Detection(*row) for row in each["found"]]}) for each in records}


def store_outputs(coding: str, outputs: Iterable[Output]) -> None:
    """Replaces the stored output for these videos."""
    merged = stored_outputs(coding) | {output.video: output for output in outputs}
    lines = (json.dumps(merged[name]._asdict(), separators=(",", ":")) + "\n" for name in sorted(merged))
    (LABELS / "mpegdc").mkdir(exist_ok=True)
    write_text(LABELS / "mpegdc" / f"{coding}.jsonl", "".join(lines))
