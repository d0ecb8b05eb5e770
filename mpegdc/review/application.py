"""What the server answers with, apart from HTTP."""

from collections.abc import Mapping
from typing import Any

from mpegdc.errors import Error, FormatError, OptionError
from mpegdc.files.safe_text import printable
from mpegdc.reporting.page import assemble_page, timeline_data
from mpegdc.reporting.signals import Signals
from mpegdc.review.exporting import Reread, export, offered_formats
from mpegdc.review.pictures import Pictures
from mpegdc.review.session import Session

_SCRIPTS = ("pictures.js", "player.js", "editing.js", "inspector.js", "queue.js", "exporting.js", "keys.js", "main.js")
_SECONDS_TO_FINISH = 5


class Application:
    """`pictures` is the cause of their absence, if the video's cannot be decoded. All else works without them."""

    def __init__(self, session: Session, pictures: Pictures | FormatError, signals: Signals, reread: Reread) -> None:
        self._session, self._pictures, self._reread = session, pictures, reread
        display = pictures.first_display if isinstance(pictures, Pictures) else None
        self._signals = {"curves": signals.curves(), "images": signals.images(display)}

    def page(self) -> str:
        with self._session.lock:
            analysis, state = self._session.analysis, self._session.state()
        data = {
            **timeline_data(analysis, analysis.warnings),
            **self._signals,
            **state,
            "file": printable(self._session.file.path),
            "formats": offered_formats(),
        }
        allowed = "img-src data: blob:; connect-src 'self'"
        return assemble_page("mpegdc.review", _SCRIPTS, source=analysis.source, data=data, allowed=allowed)

    def picture(self, number: int, *, small: bool) -> bytes:
        if not self._session.analysis.start <= number < self._session.analysis.end:
            raise OptionError(f"there is no frame {number}")
        if isinstance(self._pictures, FormatError):
            raise FormatError(str(self._pictures))
        return self._pictures.jpeg(number, small=small)

    def edit(self, request: Mapping[str, Any]) -> dict[str, Any]:
        with self._session.lock:
            return self._session.perform(request)

    def export(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """A conflict does not stop it: this may be the way to rescue the work."""
        conflicts = []
        with self._session.lock:
            analysis = self._session.analysis
            try:
                self._session.check(request.get("revision"))
                self._session.file.check()
            except Error as error:
                conflicts.append(f"{error}: reload the page to see what is saved, and export again")
        file = export(analysis, request, self._reread)
        return file | {"warnings": conflicts + file["warnings"]}

    def close(self) -> None:
        """Lets a save or a decoder come to its end, and no other start."""
        self._session.lock.acquire(timeout=_SECONDS_TO_FINISH)
        if isinstance(self._pictures, Pictures):
            self._pictures.close(_SECONDS_TO_FINISH)
