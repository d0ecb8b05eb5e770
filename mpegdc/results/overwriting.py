"""Tells a saved result that a person has corrected from one that a detector left, so that no correction is lost.

A result holds a checksum of its transitions as they were detected. This reads the JSON as it stands, and not as an
`Analysis`, since a file with a slip in it holds somebody's work too.
"""

import json
import os
import zlib
from collections.abc import Iterable, Mapping
from itertools import count, pairwise
from typing import Any

from mpegdc.errors import FileError
from mpegdc.files.output import PathName, binary_output
from mpegdc.files.safe_text import looks_like_json, printable
from mpegdc.limits import MAX_RESULT_BYTES

_EDITABLE_FIELDS = ("verdict", "kind", "pre", "post", "colour", "solid", "direction", "effect")
_SNIFFED_BYTES = 4096
UNREADABLE = "unreadable"


def checksum(records: Iterable[Mapping[str, Any]]) -> str:
    """Sums up what a person may change in these transitions or decisions."""
    fields = [[record.get(name) for name in _EDITABLE_FIELDS] for record in records]
    return f"{zlib.crc32(json.dumps(fields).encode()):08x}"


def detected_checksum(document: Mapping[str, Any]) -> str:
    """Returns the checksum of a document's transitions as they were detected, or "" if they were not."""
    if "detected_checksum" in document:
        return str(document["detected_checksum"])
    # An older result has none. Its list of shots, which an edit by hand leaves behind, shows whether it has changed.
    transitions = document["transitions"]
    try:
        between_shots = [(one["pure_end"] - 1, other["pure_start"]) for one, other in pairwise(document["shots"])]
    except (TypeError, KeyError):
        return ""
    is_unchanged = between_shots == [(record["pre"], record["post"]) for record in transitions]
    return checksum(transitions) if is_unchanged and document["method"] != "imported" else ""


def corrections_of(document: Mapping[str, Any]) -> str | None:
    """Returns a checksum of a document's corrections, or None if it is as the detector left it."""
    transitions, decisions = document["transitions"], document.get("decisions") or []
    if not decisions and checksum(transitions) == detected_checksum(document):
        return None
    return checksum([*transitions, *decisions])


def corrections_in(path: PathName | None) -> str | None:
    """Returns `corrections_of` the result in this file, `UNREADABLE` for a malformed one, and None for other files."""
    if path is None or path == "-" or not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            head = file.read(_SNIFFED_BYTES)
            plain = head.replace(b"\0", b"")  # An editor may have saved it as UTF-16.
            if b'"mpegdc ' not in plain and not looks_like_json(head):
                return None
            data = head + file.read(MAX_RESULT_BYTES)
    except OSError:
        return None
    if not all(key in data.replace(b"\0", b"") for key in (b'"schema"', b'"transitions"', b'"timeline"')):
        return None
    try:
        return corrections_of(json.loads(data))
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return UNREADABLE


def keep_copy(path: PathName) -> str:
    """Copies a file to a name beside it that nothing has yet, and returns a line that says so."""
    name = os.fspath(path)
    copies = (f"{name}.bak" if number == 1 else f"{name}.{number}.bak" for number in count(1))
    copy = next(each for each in copies if not os.path.lexists(each))
    try:
        with open(name, "rb") as file:
            data = file.read()
    except OSError as error:
        raise FileError(f"{printable(name)}: cannot keep a copy of its corrections: {error.strerror}") from error
    with binary_output(copy) as output:
        output.write(data)
    return printable(f"{name}: held corrections, which are now in {copy}")
