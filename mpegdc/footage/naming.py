"""The names of the files that are written for each shot."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from mpegdc.errors import FileError, OptionError, ResultWarning
from mpegdc.files.output import PathName, check_output
from mpegdc.files.safe_text import FORBIDDEN_IN_NAMES, clock, counted, printable, some_names
from mpegdc.files.text_input import as_file_name, as_text
from mpegdc.readers.sources.image_names import ImageNames, is_pattern, stem_of
from mpegdc.results.analysis import Analysis, Shot
from mpegdc.results.video_info import on_players_clock

_FIELD = re.compile(r"\{(\w+)(?::0([1-9])d?)?\}")
_SHOT_FIELDS = ("shot", "frame", "time")
_LONGEST_NAME_BYTES = 255
_MOST_NAMED = 50


def check_folder(folder: PathName) -> None:
    """Refuse before any long work what cannot be a folder."""
    if folder == "-":
        raise OptionError("several files cannot go to standard output: give the name of a folder")
    if not os.fspath(folder):
        raise OptionError('the name of a folder is needed; the current one is "."')
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise FileError(f"{os.fspath(folder)}: cannot write: the name of a folder is needed, not of a file")


class NameTemplate:
    """Text with fields such as {shot} or {frame:06}. Whatever it holds, it gives a plain name and never a path.

    Args:
        extensions: All that such files may have.
        pictures: How many files each shot has, if they are pictures.
    """

    def __init__(self, text: str, extensions: Sequence[str], *, pictures: int | None = None) -> None:
        self._text, self._extensions, self._pictures = as_text(text), extensions, pictures
        used = {match[1] for match in _FIELD.finditer(text)}
        known = ("video", *_SHOT_FIELDS, *(["picture"] if pictures else []))
        literal = _FIELD.sub("", self._text)
        if used - set(known) or re.search("[{}]|[$][A-Z]", literal):
            fault = f"may have only the fields {', '.join(f'{{{field}}}' for field in known)}, padded as in {{shot:04}}"
        elif forbidden := re.search(FORBIDDEN_IN_NAMES, literal):
            fault = f"may not hold {forbidden[0]!r}: it names a file inside the folder, on any system"
        elif not used & set(_SHOT_FIELDS):
            fault = "needs {shot}, {frame} or {time}, to tell the shots apart"
        elif (pictures or 1) > 1 and "picture" not in used:
            fault = "needs {picture}, to tell the pictures of a shot apart"
        elif text.lower().endswith(tuple(f".{extension}" for extension in (*extensions, "jpeg"))):
            fault = "needs no extension, since that of the chosen format is added"
        else:
            return
        raise OptionError(f"the name {text!r} {fault}")

    def paths(self, analysis: Analysis, folder: PathName, extension: str, inputs: Sequence[str]) -> list[list[Path]]:
        """For each shot, the paths of its files. None of them is an input. The folder is made."""
        shots, stem = analysis.shots, stem_of(analysis.source)
        digits = {"shot": max(3, len(str(len(shots)))), "frame": max(6, len(str(analysis.end))), "picture": 2}
        names = [
            [
                f"{self._filled(_values(analysis, stem, number, shot, picture), digits)}.{extension}"
                for picture in range(1, (self._pictures or 1) + 1)
            ]
            for number, shot in enumerate(shots, 1)
        ]
        _check_names([name for of_shot in names for name in of_shot])
        check_folder(folder)
        try:
            os.makedirs(folder, exist_ok=True)
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise FileError(f"{os.fspath(folder)}: cannot make the folder: {cause}") from error
        paths = [[Path(folder, name) for name in of_shot] for of_shot in names]
        images = {os.path.realpath(path) for name in filter(is_pattern, inputs) for path in _images(name)}
        for path in (path for of_shot in paths for path in of_shot):
            check_output(path, inputs=[path] if os.path.realpath(path) in images else inputs, media=True)
        return paths

    def _filled(self, values: dict[str, str], digits: dict[str, int]) -> str:
        def fill(field: re.Match[str]) -> str:
            value = values[field[1]]
            return value.zfill(int(field[2] or digits[field[1]])) if field[1] in digits else value

        return as_file_name(_FIELD.sub(fill, self._text))

    def warn_of_leftovers(self, analysis: Analysis, folder: PathName, written: Sequence[Path]) -> None:
        """Names the files of an earlier run that lie among those just written."""
        patterns = {"video": re.escape(as_text(stem_of(analysis.source))), "time": r"[0-9-]{8,}\.[0-9]{3}"}
        patterns |= {"shot": "[0-9]{3,}", "frame": "[0-9]{6,}", "picture": "[0-9]{2}"}
        pieces = _FIELD.split(self._text)
        pattern = re.escape(pieces[0])
        for field, digits, literal in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
            is_padded = digits and field not in ("video", "time")
            pattern += (f"[0-9]{{{digits},}}" if is_padded else patterns[field]) + re.escape(literal)
        ours = re.compile(rf"{pattern}\.({'|'.join(self._extensions)})")
        try:
            others = set(os.listdir(folder)) - {path.name for path in written}
        except OSError:  # A folder may take files and yet not be readable.
            return
        if left := sorted(name for name in others if ours.fullmatch(as_text(name))):
            files = f"{counted(len(left), 'file')} of an earlier run, not of this one: {some_names(left, _MOST_NAMED)}"
            warnings.warn(printable(f"{os.fspath(folder)}: still holds {files}"), ResultWarning, stacklevel=3)


def _values(analysis: Analysis, stem: str, number: int, shot: Shot, picture: int) -> dict[str, str]:
    time = clock(on_players_clock(analysis.info, shot.start_time)).replace(":", "-")
    return {
        "video": as_text(stem),
        "shot": str(number),
        "frame": str(shot.start),
        "time": time,
        "picture": str(picture),
    }


def _check_names(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise OptionError(f"{count} files would have the name {printable(name)}: put {{shot}} into the name")
        if len(os.fsencode(name)) > _LONGEST_NAME_BYTES:
            raise OptionError(f"the name {printable(name)} is longer than {_LONGEST_NAME_BYTES} bytes")


def _images(pattern: str) -> list[str]:
    try:
        return ImageNames(pattern).paths
    except FileError:  # The images have moved, and another video stands in for them.
        return []
