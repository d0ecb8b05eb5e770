"""HTTP on the loopback address, for the one who holds the token.

No request ever names a file: the page has its scripts and styles in it, and frames are asked for by number.
"""

import json
import os
import re
import secrets
import sys
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from mpegdc.errors import Error, FileError, OptionError
from mpegdc.review.application import Application
from mpegdc.review.result_file import ConflictError

MAX_REQUEST_BYTES = 4096
_MAX_HEAD_BYTES = 64 << 10  # Browsers send the cookies of every other program on localhost.
_LOOPBACK = "127.0.0.1"
_PICTURE = re.compile(r"(frame|thumbnail)/([0-9]{1,9})")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Server(ThreadingTCPServer):
    """It takes its port at once, so that a port in use is known before any long work. Port 0 is any free one."""

    daemon_threads = True
    allow_reuse_address = os.name == "posix"  # On Windows that would let another program take the port over.
    application: Application

    def __init__(self, port: int) -> None:
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            raise FileError(f"cannot listen on port {port}: {(error.strerror or str(error)).lower()}") from error
        port = self.server_address[1]
        self.hosts = {name if port == 80 else f"{name}:{port}" for name in (_LOOPBACK, "localhost")}
        self.token = secrets.token_urlsafe(24)
        self.tickets: list[str] = []
        self.address = f"http://{_LOOPBACK}:{port}/{self.token}/"

    def single_use_address(self) -> str:
        """For starting a browser, whose command line other users can read."""
        self.tickets.append(ticket := secrets.token_urlsafe(24))
        return self.address.replace(self.token, ticket)

    def serve(self, application: Application) -> None:
        self.application = application
        try:
            self.serve_forever()
        finally:
            application.close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exc_info()[1], ConnectionError):  # A tab may close at any time.
            super().handle_error(request, client_address)


class _RefusalError(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 120

    def do_GET(self) -> None:
        self._answer(self._get)

    def do_POST(self) -> None:
        self._answer(self._post)

    def log_message(self, format: str, *args: Any) -> None:
        """A log would hold the token."""

    def _answer(self, route: Callable[[str], None]) -> None:
        try:
            self._check_sender()
            token, _, name = self.path.removeprefix("/").partition("/")
            if _is_same(token, self.server.token):
                route(name)
            elif self.command == "GET" and self._takes_ticket(token):
                self._send(HTTPStatus.SEE_OTHER, "text/plain", b"", Location=f"/{self.server.token}/")
            else:
                raise _RefusalError(HTTPStatus.FORBIDDEN, "open the whole address that `mpegdc review` printed")
        except _RefusalError as refusal:
            self._send_error(refusal.status, refusal, Connection="close")  # Its body may be unread.
        except ConflictError as error:
            self._send_error(HTTPStatus.CONFLICT, error)
        except OptionError as error:
            self._send_error(HTTPStatus.UNPROCESSABLE_ENTITY, error)
        except Error as error:
            self._send_error(HTTPStatus.INTERNAL_SERVER_ERROR, error)

    def _check_sender(self) -> None:
        """Another site's page names its own Origin, and its own Host even if that name leads here."""
        hosts = self.headers.get_all("Host", [])
        if len(hosts) != 1 or hosts[0] not in self.server.hosts:
            raise _RefusalError(HTTPStatus.FORBIDDEN, "the request is for another host")
        if any(origin != f"http://{hosts[0]}" for origin in self.headers.get_all("Origin", [])):
            raise _RefusalError(HTTPStatus.FORBIDDEN, "the request comes from another site")
        if len(self.path) + sum(len(name) + len(value) for name, value in self.headers.items()) > _MAX_HEAD_BYTES:
            raise _RefusalError(HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE, "the request is too large")
        length = self.headers.get("Content-Length", "0")
        if "Transfer-Encoding" in self.headers or not re.fullmatch("[0-9]{1,18}", length):
            raise _RefusalError(HTTPStatus.LENGTH_REQUIRED, "the request must state its length")
        if int(length) > (MAX_REQUEST_BYTES if self.command == "POST" else 0):
            raise _RefusalError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "the request is too large")

    def _takes_ticket(self, given: str) -> bool:
        try:
            self.server.tickets.remove(next(each for each in self.server.tickets if _is_same(given, each)))
        except (StopIteration, ValueError):
            return False
        return True

    def _get(self, name: str) -> None:
        application = self.server.application
        if not name:
            self._send(HTTPStatus.OK, "text/html; charset=utf-8", application.page().encode())
        elif match := _PICTURE.fullmatch(name):
            self._send(HTTPStatus.OK, "image/jpeg", application.picture(int(match[2]), small=match[1] == "thumbnail"))
        else:
            raise _RefusalError(HTTPStatus.NOT_FOUND, "there is no such page")

    def _post(self, name: str) -> None:
        perform = {"edit": self.server.application.edit, "export": self.server.application.export}.get(name)
        if perform is None:
            raise _RefusalError(HTTPStatus.NOT_FOUND, "there is no such page")
        try:
            request = json.loads(self.rfile.read(int(self.headers.get("Content-Length", "0"))))
        except (ValueError, RecursionError):
            request = None
        if not isinstance(request, dict):
            raise _RefusalError(HTTPStatus.BAD_REQUEST, "the request must be a JSON object")
        self._send(HTTPStatus.OK, "application/json", json.dumps(perform(request), separators=(",", ":")).encode())

    def _send_error(self, status: HTTPStatus, cause: Exception, **headers: str) -> None:
        self._send(status, "text/plain; charset=utf-8", str(cause).encode(errors="backslashreplace"), **headers)

    def _send(self, status: HTTPStatus, content_type: str, body: bytes, **headers: str) -> None:
        self.send_response(status)
        for name, value in {"Content-Type": content_type, "Content-Length": len(body), **_HEADERS, **headers}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)


def _is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())
