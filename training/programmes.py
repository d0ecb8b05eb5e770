"""Make the videos that labels/programmes describes, from clones of the repositories that hold them in pieces.

    python -m training.programmes CLONES -o FOLDER

sources.tsv there names the repositories. Clone each to CLONES/OWNER/NAME or CLONES/OWNER+NAME, bare or not.
Needs git, and FFmpeg 5.1 or later.
"""

import argparse
import json
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from mpegdc.errors import Error, FormatError, MissingFileError, OptionError
from mpegdc.files.output import atomic_path
from training.labelled import read_columns, read_manifest

LABELS = Path(__file__).resolve().parents[1] / "labels" / "programmes"
ENCODING = (
    "-vf scale=352:240,setsar=1 -fps_mode passthrough -an -pix_fmt yuv420p "
    "-c:v libx264 -preset veryfast -crf 20 -threads 1"
)


class Source(NamedTuple):
    """Where a video is: the files to join, in order, at one commit of a repository."""

    repo: str
    commit: str
    pieces: list[str]


def read_sources(path: Path) -> dict[str, Source]:
    """The source of each video, by name."""
    headings = ("id", "repo", "commit", "init", "pieces", "first", "last")
    sources = {}
    for name, repo, commit, init, pattern, first, last in read_columns(path, headings) or ():
        try:
            pieces = [pattern % number for number in range(int(first), int(last) + 1)]
        except (TypeError, ValueError):
            raise FormatError(f"{path}: the pieces of {name!r} need a pattern with %d and two numbers") from None
        sources[name] = Source(repo, commit, [init, *pieces] if init else pieces)
    if not sources:
        raise FormatError(f"{path}: no videos under the headings {', '.join(headings)}")
    return sources


def find_clone(clones: Path, repo: str) -> Path:
    """The git directory of `repo`: its folder under `clones`, or one directly inside that, such as `.git`."""
    names = {repo.lower(), repo.lower().replace("/", "+")}
    for folder in sorted([*clones.glob("*"), *clones.glob("*/*")]):
        if folder.relative_to(clones).as_posix().lower().removesuffix(".git") in names:
            for candidate in (folder / ".git", folder, *sorted(folder.glob("*"))):
                if candidate.is_file() and candidate.name == ".git":  # A worktree's pointer to its git directory.
                    return candidate
                if (candidate / "HEAD").is_file() and (candidate / "objects").is_dir():
                    return candidate
    raise MissingFileError(f"{clones}: there is no clone of {repo}")


def run(command: Sequence[str | Path], failure: str) -> bytes:
    """The output of a program. If it fails, the error is `failure` and the last line of its complaint."""
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    except FileNotFoundError:
        raise MissingFileError(f"{command[0]} is not installed") from None
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip().splitlines() or [f"status {done.returncode}"]
        raise FormatError(f"{failure}: {complaint[-1]}")
    return done.stdout


def join_pieces(source: Source, clone: Path, joined: Path) -> None:
    """Write the pieces to `joined`, one after another."""
    with joined.open("wb") as file:
        for piece in source.pieces:
            command = ["git", f"--git-dir={clone}", "cat-file", "blob", f"{source.commit}:{piece}"]
            file.write(run(command, f"{source.repo}: cannot read {piece}"))


def video_streams(path: str | Path, failure: str) -> list[dict[str, int]]:
    """The `index`, `width`, `height` and, if the file states it, `nb_frames` of each video stream."""
    query = ["-select_streams", "v", "-show_entries", "stream=index,width,height,nb_frames", "-of", "json"]
    streams = json.loads(run(["ffprobe", "-v", "error", *query, f"file:{path}"], failure))["streams"]
    if not streams:
        raise FormatError(f"{failure}: there is no video")
    return [{key: int(value) for key, value in stream.items() if str(value).isdigit()} for stream in streams]


def make_video(source: Source, clone: Path, output: Path, frames: int | None) -> int:
    """Write the small copy of a video, or of its first `frames` frames, and return how many it has.

    Of several video streams the smallest is taken, which is the quickest to decode.
    """
    failure = f"{source.repo}: cannot make {output.name}"
    with tempfile.TemporaryDirectory() as scratch, atomic_path(output, media=True) as partial:
        joined = Path(scratch) / "joined"
        join_pieces(source, clone, joined)
        stream = min(video_streams(joined, failure), key=lambda stream: stream["width"] * stream["height"])
        reading = ["-filter_threads", "1", "-threads", "1", "-i", f"file:{joined}", "-map", f"0:{stream['index']}"]
        limit = [] if frames is None else ["-frames:v", str(frames)]
        run(["ffmpeg", "-v", "error", "-y", *reading, *ENCODING.split(), *limit, f"file:{partial}"], failure)
        made = video_streams(partial, failure)[0]["nb_frames"]
        if frames is not None and made != frames:
            raise FormatError(f"{failure}: it has {made} frames, and its labels are for {frames}")
    return made


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", type=Path, metavar="CLONES", help="the folder that holds the clones")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER", help="where ID.mp4 is written")
    parser.add_argument("--videos", nargs="+", metavar="ID", help="default: all")
    options = parser.parse_args(arguments)
    try:
        sources, lengths = read_sources(LABELS / "sources.tsv"), read_manifest(LABELS)
        names = options.videos or list(sources)
        if unknown := [name for name in names if name not in sources]:
            raise OptionError(f"there is no video named {unknown[0]}; choose from {', '.join(sources)}")
        clones = {name: find_clone(options.clones, sources[name].repo) for name in names}
        options.output.mkdir(parents=True, exist_ok=True)
        for name, clone in clones.items():
            frames = make_video(sources[name], clone, options.output / f"{name}.mp4", lengths.get(name))
            print(f"{name}: {frames} frames", flush=True)
    except (Error, OSError) as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
