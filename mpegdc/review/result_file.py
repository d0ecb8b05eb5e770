"""The saved result that a review writes to, and that other programs may write to as well."""

import hashlib
import json
import os
from collections.abc import Sequence
from io import BytesIO
from typing import Any

from mpegdc.errors import Error, FileError
from mpegdc.files.output import atomic_path
from mpegdc.files.safe_text import printable
from mpegdc.limits import MAX_RESULT_BYTES
from mpegdc.results.analysis import Analysis
from mpegdc.results.saved import dumps, load, to_document


class ConflictError(Error):
    """The result has changed behind a page's back."""


class ResultFile:
    """It replaces only what it has itself read or written last. No write may replace one of `inputs`."""

    def __init__(self, path: str, inputs: Sequence[str] = ()) -> None:
        self.path = path
        self._inputs = inputs
        self._known_digest: bytes | None = None
        self._foreign_fields: dict[str, Any] = {}

    def read(self, *, like: Analysis | None = None) -> Analysis:
        """The result, which must be of the same frames as `like`."""
        data = self._contents()
        if data is None:
            raise FileError(f"{printable(self.path)}: no such file")
        stream = BytesIO(data)
        stream.name = self.path
        analysis = load(stream)
        analysis.loaded_from = self.path
        if like and (analysis.start, analysis.timeline) != (like.start, like.timeline):
            raise ConflictError(f"{printable(self.path)}: is now a result of other frames: start the review again")
        ours = {*to_document(analysis), "near_misses", "decisions"}
        self._foreign_fields = {name: value for name, value in json.loads(data).items() if name not in ours}
        self._known_digest = _digest(data)
        return analysis

    def write(self, analysis: Analysis) -> None:
        document = to_document(analysis)
        data = dumps(document | {name: value for name, value in self._foreign_fields.items() if name not in document})
        with atomic_path(self.path, inputs=self._inputs) as partial:
            with open(partial, "wb") as file:
                file.write(data.encode())
                file.flush()
                os.fsync(file.fileno())
            self.check()  # As late as can be, to leave another writer the least time.
        self._known_digest = _digest(data.encode())

    def check(self) -> None:
        data = self._contents()
        if data is not None and _digest(data) != self._known_digest:
            raise ConflictError(f"another program has changed {printable(self.path)}")

    def _contents(self) -> bytes | None:
        try:
            with open(self.path, "rb") as file:
                return file.read(min(os.fstat(file.fileno()).st_size, MAX_RESULT_BYTES) + 1)
        except FileNotFoundError:
            return None
        except OSError as error:
            raise FileError(f"{printable(self.path)}: cannot read: {(error.strerror or str(error)).lower()}") from error


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
