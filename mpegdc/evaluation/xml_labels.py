"""TRECVID's references (`refSeg`) and submissions (`shotBoundaryResult`)."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from xml.parsers import expat

from mpegdc.errors import FormatError
from mpegdc.evaluation.labels import Entry, Labels, NotLabelsError, build_labels
from mpegdc.files.spreadsheets import frame_number


@dataclass
class _Segmentation:
    run: str | None
    attributes: dict[str, str]
    entries: list[Entry] = field(default_factory=list)


class _Reader:
    """Expat fetches no DTD unless it is given a handler for that, and we refuse to declare entities."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.runs: list[str] = []
        self.segmentations: list[_Segmentation] = []
        self.is_index = False
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self._start
        self.parser.EntityDeclHandler = self._refuse_entity
        # Defaults declared for attributes would be copied into every element.
        self.parser.specified_attributes = True

    def _refuse_entity(self, *_: object) -> None:
        raise FormatError(f"{self.file}: declares an XML entity; entities are not expanded")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2].lower()
        attributes = {name.rpartition(":")[2].lower(): value for name, value in given.items()}
        if tag == "shotboundaryresult":
            self.runs.append(attributes.get("sysid", ""))
        elif tag in ("refseg", "seg"):
            self.segmentations.append(_Segmentation(self.runs[-1] if self.runs else None, attributes))
        elif tag == "referencefilename":
            self.is_index = True
        elif tag == "trans":
            place = f"line {self.parser.CurrentLineNumber}"
            if not self.segmentations:
                raise FormatError(f"{self.file}: {place}: a trans element outside refSeg and seg")
            kind, pre, post = (attributes.get(name, "") for name in ("type", "prefnum", "postfnum"))
            self.segmentations[-1].entries.append(Entry(place, kind, pre, post))


def parse_xml(file: str, text: str, run: str | None) -> list[Labels]:
    """The labels of each video in the file. `run` is the `sysId` to take from a submission of several runs."""
    reader = _Reader(file)
    try:
        reader.parser.Parse(_as_utf8(text), True)
    except expat.ExpatError as error:
        raise FormatError(f"{file}: malformed XML: {error}") from None
    if not (reader.segmentations or reader.runs or reader.is_index):
        raise NotLabelsError(f"{file}: neither a TRECVID reference (refSeg) nor a submission (shotBoundaryResult)")
    if reader.runs and (len(reader.runs) > 1 if run is None else run not in reader.runs):
        raise FormatError(f"{file}: holds the runs {', '.join(map(repr, reader.runs[:20]))}; choose one with --run")
    return [
        build_labels(
            file,
            segmentation.entries,
            video=segmentation.attributes.get("src", "").strip() or None,
            frames=frame_number(segmentation.attributes.get("totalfnum", "")),
        )
        for segmentation in reader.segmentations
        if run is None or segmentation.run in (run, None)
    ]


def _as_utf8(text: str) -> bytes:
    """Editors change a file's encoding and leave its declaration, so that counts only where UTF-8 fails."""
    # Blank lines may not precede the declaration; moving them behind it keeps the line numbers.
    text = re.sub(r"\A(\s+)(<\?xml[^>]*>)", r"\2\1", text)
    try:
        return text.encode()
    except UnicodeEncodeError:
        data = text.encode("utf-8", "surrogateescape")
    if declared := re.match(r"<\?xml[^>]*encoding=[\"']([\w.-]+)", text[:200]):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1]).encode()
    return data.decode("cp1252", "replace").encode()
