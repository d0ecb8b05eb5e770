"""Finding the videos in a file or folder of labels, and which result belongs to which reference."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, takewhile

from mpegdc.errors import FileError, FormatError
from mpegdc.evaluation.files import read_labels, read_videos
from mpegdc.evaluation.labels import Labels, NotLabelsError
from mpegdc.files.safe_text import printable
from mpegdc.files.text_input import as_text
from mpegdc.scanning.discovery import VIDEO_EXTENSIONS
from mpegdc.scanning.folder import ScanFolder, is_scan_folder

_LABEL_EXTENSIONS = (".csv", ".xml", ".json")


@dataclass(frozen=True, eq=False)
class Member:
    """One video of a set.

    Attributes:
        file: Where its transitions are.
        paths: What the video may be called, the likeliest first.
        content: None if `file` has not been read yet.
    """

    file: str
    paths: tuple[str, ...]
    content: Labels | None = None

    @cached_property
    def names(self) -> list["_Name"]:
        return [_Name.of(path) for path in self.paths]

    def labels(self) -> Labels:
        return self.content or read_labels(self.file)


@dataclass(frozen=True)
class _Name:
    folders: tuple[str, ...]
    stem: str
    extension: str

    @staticmethod
    def of(path: str) -> "_Name":
        path = unicodedata.normalize("NFC", printable(as_text(path))).casefold()
        is_windows = os.name == "nt" or re.match(r"[a-z]:\\|\\\\", path)
        *folders, name = re.split(r"[\\/]" if is_windows else "/", path)
        stem, extension = os.path.splitext(name)
        return _Name(tuple(folders), *((stem, extension) if extension in VIDEO_EXTENSIONS else (name, "")))

    def likeness(self, other: "_Name") -> tuple[int, bool]:
        """How many of the innermost folders agree, and whether the extensions do."""
        agreeing = takewhile(bool, map(str.__eq__, reversed(self.folders), reversed(other.folders)))
        return sum(agreeing), self.extension == other.extension


def read_set(path: str, run: str | None, warnings: list[str]) -> list[Member]:
    if is_scan_folder(path):
        return list(_scanned(ScanFolder(path), warnings))
    if not os.path.isdir(path):
        return _members(path, os.path.basename(path), run)
    members = []
    for file in _label_files(path):
        try:
            members += _members(file, os.path.relpath(file, path), run)
        except NotLabelsError as error:
            warnings.append(f"{error}; left out")
    if not members:
        raise FormatError(f"{path}: holds no labels or results ({', '.join(_LABEL_EXTENSIONS)})")
    return members


def _scanned(folder: ScanFolder, warnings: list[str]) -> Iterator[Member]:
    for record in folder.records():
        if record.error:
            warnings.append(f"{folder.path}: the scan failed on {record.error}")
        else:
            yield Member(folder.result_path(record), (record.video,))


def _label_files(folder: str) -> list[str]:
    """Subfolders beside label files tend to hold other runs or backups, so they count only where there are none."""
    try:
        paths = [os.path.join(folder, name) for name in sorted(os.listdir(folder)) if not name.startswith(".")]
    except OSError as error:
        raise FileError(f"{folder}: {error.strerror}") from None
    files = [path for path in paths if path.lower().endswith(_LABEL_EXTENSIONS) and os.path.isfile(path)]
    subfolders = (path for path in paths if os.path.isdir(path) and not os.path.islink(path))
    return files or [file for subfolder in subfolders for file in _label_files(subfolder)]


def _members(file: str, relative: str, run: str | None) -> list[Member]:
    videos = read_videos(file, run)
    folder, name = os.path.split(os.path.splitext(relative)[0])
    own_names = (os.path.join(folder, name), os.path.join(folder, re.sub("(?i)^ref_", "", name)))
    members = []
    for labels in videos:
        stated = (os.path.join(folder, labels.video),) if labels.video else ()
        members.append(Member(file, stated if stated and len(videos) > 1 else stated + own_names, labels))
    return members


def pair(references: Sequence[Member], results: Sequence[Member]) -> dict[Member, Member]:
    """Results by reference. Names decide, without case or extension; among namesakes, the folders around them."""
    by_stem: defaultdict[str, list[tuple[Member, int, _Name]]] = defaultdict(list)
    for result in results:
        for order, name in enumerate(result.names):
            by_stem[name.stem].append((result, order, name))
    ranks: dict[tuple[Member, Member], tuple[int, ...]] = {}
    for reference in references:
        for order, name in enumerate(reference.names):
            for result, other_order, other in by_stem[name.stem]:
                rank = (*name.likeness(other), -order - other_order)
                ranks[reference, result] = max(rank, ranks.get((reference, result), rank))
    partners: dict[Member, Member] = {}
    for _, equals in groupby(sorted(ranks, key=ranks.__getitem__, reverse=True), key=ranks.__getitem__):
        for couple in [couple for couple in equals if not any(member in partners for member in couple)]:
            for one, rival in (couple, couple[::-1]):
                if one in partners:
                    both = " and ".join(f"{member.paths[0]} (in {member.file})" for member in (partners[one], rival))
                    raise FormatError(f"{one.file}: both {both} go by its name; put namesakes in matching folders")
                partners[one] = rival
    return {reference: partners[reference] for reference in references if reference in partners}
