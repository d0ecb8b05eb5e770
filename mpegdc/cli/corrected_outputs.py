"""Keeps a command's output from replacing a result that a person has corrected."""

import json

from mpegdc.cli.console import warn
from mpegdc.errors import OptionError
from mpegdc.results.overwriting import corrections_in, corrections_of, keep_copy

FORCE_ADVICE = "choose another output, or give --force, which leaves a copy"


def refuse_corrected(path: str | None, way_out: str = "choose another output") -> None:
    """Raises an `OptionError` if this output holds corrections."""
    if corrections_in(path):
        raise OptionError(f"{path}: holds a person's corrections, and will not be overwritten; {way_out}")


def make_way(path: str | None, result: str | None, *, force: bool) -> None:
    """Leaves a copy of the corrections in an output that is about to be replaced, or refuses to go on.

    Args:
        result: The new text, if it is a saved result. One that is itself corrected needs no `force`.
    """
    if not (existing := corrections_in(path)):
        return
    coming = result and corrections_of(json.loads(result))
    if not force and not coming:
        refuse_corrected(path, FORCE_ADVICE)
    if path and existing != coming:
        warn([keep_copy(path)])
