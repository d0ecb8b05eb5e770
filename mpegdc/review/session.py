"""A review in progress: the result, its history, and the requests of the page that change it."""

import threading
from collections import deque
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from mpegdc.errors import OptionError
from mpegdc.reporting.items import item_of
from mpegdc.results.analysis import Analysis
from mpegdc.results.doubts import judged_transitions, queue_of_doubts
from mpegdc.results.findings import Finding
from mpegdc.results.transitions import Transition
from mpegdc.review import edits
from mpegdc.review.result_file import ConflictError, ResultFile

_MOST_STEPS = 1000


class _Version(NamedTuple):
    """All that an edit can change, and the key of the finding that it concerns."""

    transitions: list[Transition]
    near_misses: list[Transition]
    decisions: list[Finding]
    key: str | None

    @classmethod
    def of(cls, analysis: Analysis, key: str | None) -> "_Version":
        return cls(analysis.transitions, analysis.near_misses, analysis.decisions, key)


class _Step(NamedTuple):
    before: _Version
    after: _Version
    summary: str


class Session:
    """An edit takes effect only once it is saved. A page must name the `revision` that it shows."""

    def __init__(self, analysis: Analysis, file: ResultFile) -> None:
        self.file = file
        self.lock = threading.Lock()
        self._revision = 0
        self._done: deque[_Step] = deque(maxlen=_MOST_STEPS)
        self._undone: list[_Step] = []
        self._show(analysis)

    @property
    def open_doubts(self) -> int:
        return sum(doubt.verdict is None for doubt in self._queue)

    def state(self) -> dict[str, Any]:
        ranks = {doubt.key: rank for rank, doubt in enumerate(self._queue)}
        findings = sorted(self._findings.items(), key=lambda entry: (entry[1].pre, entry[1].post))
        return {
            "revision": self._revision,
            "items": [{**vars(item_of(finding, ranks.get(key))), "key": key} for key, finding in findings],
            "undo": self._done[-1].summary if self._done else None,
            "redo": self._undone[-1].summary if self._undone else None,
        }

    def check(self, revision: object) -> None:
        if revision != self._revision:
            raise ConflictError("another tab has changed this review")

    def perform(self, request: Mapping[str, Any]) -> dict[str, Any]:
        """The new state, with a `summary` of what was done and the `key` of the finding that it concerns."""
        action = request.get("action")
        if action == "reload":
            self._reload()
            return self.state()
        self.check(request.get("revision"))
        if action == "undo" and self._done:
            version, summary = self._done[-1].before, f"undone: {self._done[-1].summary}"
            self._save(version)
            self._undone.append(self._done.pop())
        elif action == "redo" and self._undone:
            version, summary = self._undone[-1].after, f"redone: {self._undone[-1].summary}"
            self._save(version)
            self._done.append(self._undone.pop())
        elif action in ("undo", "redo"):
            raise OptionError(f"there is nothing to {action}")
        else:
            edit = self._edit(request)
            before = _Version.of(self.analysis, request.get("key"))
            version, summary = _Version.of(edit.analysis, edit.finding.key), edit.summary
            if version != before:
                self._save(version)
                self._done.append(_Step(before, version, summary))
                self._undone.clear()
        return self.state() | {"summary": summary, "key": version.key}

    def _edit(self, request: Mapping[str, Any]) -> edits.Edit:
        action, key = request.get("action"), request.get("key")
        if action == "add":
            return edits.add(self.analysis, *_place(request))
        if action not in ("accept", "reject", "change"):
            raise OptionError("there is no such action")
        if not isinstance(key, str) or key not in self._findings:
            raise OptionError("that transition is no longer there")
        finding = self._findings[key]
        if action == "change":
            return edits.change(self.analysis, finding, *_place(request))
        return (edits.accept if action == "accept" else edits.reject)(self.analysis, finding)

    def _save(self, version: _Version) -> None:
        analysis = replace(
            self.analysis, transitions=version.transitions, near_misses=version.near_misses, decisions=version.decisions
        )
        self.file.write(analysis)
        self._show(analysis)

    def _reload(self) -> None:
        """Takes up what another program has written. Undoing would now overwrite that, so the history goes."""
        try:
            self.file.check()
        except ConflictError:
            self._show(self.file.read(like=self.analysis))
            self._done.clear()
            self._undone.clear()

    def _show(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._revision += 1
        self._queue = queue_of_doubts(analysis)
        rejected = [decision for decision in analysis.decisions if not decision.separates_shots]
        self._findings = {each.key: each for each in (*rejected, *self._queue, *judged_transitions(analysis))}


def _place(request: Mapping[str, Any]) -> tuple[Any, int, int]:
    kind, pre, post = (request.get(name) for name in ("kind", "pre", "post"))
    if type(kind) is not str or type(pre) is not int or type(post) is not int:
        raise OptionError("a transition needs a kind, and whole numbers for pre and post")
    return kind, pre, post
