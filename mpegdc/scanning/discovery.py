"""From folders, patterns and list files to the videos that they name."""

import glob
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from mpegdc.errors import FileError, FormatError
from mpegdc.files.text_input import as_file_name, read_open_text, read_text
from mpegdc.readers.sources.parts import dvd_title

_MPEG = ".mpg .mpeg .mpe .mpv .m1v .m2v .mp2v .mpg2 .m2p .ps .vob .vro .mod .tod .dat .ts .m2t .m2ts .mts .tp .trp"
_CONTAINERS = (
    ".3g2 .3gp .asf .avi .divx .dv .f4v .flv .gxf .m4v .mkv .mov .mp4 .mxf .nut .ogv .rm .rmvb .webm .wmv .wtv"
)
_RAW = ".264 .265 .h264 .h265 .hevc .ivf .obu .y4m"
VIDEO_EXTENSIONS = frozenset(f"{_MPEG} {_CONTAINERS} {_RAW}".split())


@dataclass
class Discovery:
    """What was asked for, by absolute path, with each file once however many links lead to it.

    Attributes:
        videos: May include names that do not exist, or folders that cannot be read: those fail later, on record.
        passed_over: How many files in folders had no video's extension.
    """

    videos: list[str] = field(default_factory=list)
    passed_over: int = 0

    def add(self, path: str) -> None:
        # A name that exists is taken as it stands, even if it has brackets or stars.
        is_pattern = not os.path.lexists(path) and re.search(r"[*?[]", path)
        for match in (glob.glob(path, recursive=True) if is_pattern else None) or [path]:
            absolute = _absolute(match)
            if os.path.isdir(absolute):
                self._walk(absolute)
            else:
                self.videos.append(absolute)

    def _walk(self, top: str) -> None:
        seen = set()
        folders = [top]
        while folders:
            folder = folders.pop()
            if (real := os.path.realpath(folder)) in seen:
                continue
            seen.add(real)
            try:
                names = sorted(os.listdir(folder), reverse=True)
            except OSError:
                self.videos.append(folder)
                continue
            for path in (os.path.join(folder, name) for name in names if not name.startswith(".")):
                if os.path.isdir(path):
                    folders.append(path)
                elif os.path.splitext(path)[1].lower() in VIDEO_EXTENSIONS:
                    self.videos.append(path)
                else:
                    self.passed_over += 1


def discover(paths: Iterable[str], lists: Iterable[str] = ()) -> Discovery:
    found = Discovery()
    for path in paths:
        found.add(path)
    for list_file in lists:
        for path in _listed(list_file):
            found.add(path)
    unique: dict[str, str] = {}
    for path in sorted(found.videos, key=lambda path: (os.path.islink(path), path)):
        unique.setdefault(os.path.realpath(path), path)
    found.videos = sorted(unique.values())
    return found


def joined(videos: Iterable[str], named: Sequence[str]) -> list[tuple[str, ...]]:
    """The parts of each DVD title as one video. Other files are one, in their order, if only files are `named`."""
    if named and all(map(os.path.isfile, named)) and not any(map(dvd_title, named)):
        return [tuple(map(_absolute, named))]
    titles: dict[str, list[str]] = {}
    for video in videos:
        titles.setdefault(dvd_title(video) or video, []).append(video)
    return [tuple(sorted(parts, key=str.lower)) for parts in titles.values()]


def _absolute(path: str) -> str:
    """`abspath` alone would take "link/../a.mpg" to the wrong folder."""
    folder, name = os.path.split(path)
    return os.path.abspath(os.path.join(os.path.realpath(folder), name) if os.pardir in folder else path)


def _listed(list_file: str) -> Iterator[str]:
    """A path on each line, or between NULs as from `find -print0`."""
    if list_file == "-" and sys.stdin is None:
        raise FileError("standard input: it is closed")
    text = read_open_text(sys.stdin.buffer, "standard input") if list_file == "-" else read_text(list_file)
    if re.search(r"\0\0|[\x01-\x08]", text):
        raise FormatError(f"{list_file}: not a list of paths")
    folder = os.path.dirname(list_file)
    for line in text.split("\0") if "\0" in text else re.split(r"[\r\n]+", text):
        if not line.strip():
            continue
        spellings = _spellings(line)
        candidates = (os.path.join(base, spelling) for spelling in spellings for base in (folder, ""))
        if existing := next(filter(os.path.lexists, candidates), None):
            yield existing
        elif not line.lstrip().startswith("#"):
            beside_list = os.path.join(glob.escape(folder), spellings[1])
            yield beside_list if next(glob.iglob(beside_list, recursive=True), None) else spellings[1]


def _spellings(line: str) -> list[str]:
    """The line as it stands, then without padding and quotes, then as Windows or macOS may have meant it."""
    bare = line.strip()
    if len(bare) > 2 and bare[0] == bare[-1] and bare[0] in "\"'":
        bare = bare[1:-1]
    spellings = [line, os.path.expanduser(as_file_name(bare)), bare.replace("\\", "/")]
    with suppress(UnicodeError):
        spellings.append(bare.encode("utf-8", "surrogateescape").decode("cp1252"))
    spellings += [unicodedata.normalize(form, spelling) for spelling in spellings[2:] for form in ("NFC", "NFD")]
    return [as_file_name(spelling) for spelling in spellings]
