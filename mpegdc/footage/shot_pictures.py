"""`pictures` and `thumbnails`: what each shot looks like, as arrays or as files."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Literal

from mpegdc.errors import OptionError
from mpegdc.files.output import PathName, binary_output
from mpegdc.footage.frames import Footage
from mpegdc.footage.locating import VideoPaths, footage_of, inputs_of, video_paths
from mpegdc.footage.naming import NameTemplate
from mpegdc.footage.stills import Rgb, Stills
from mpegdc.limits import check_whole_number
from mpegdc.results.analysis import Analysis, Shot

DEFAULT_NAME = "{video}-{shot}-{picture}"
MOST_PER_SHOT = 99
LONGEST_SIDE = 8192
ENCODERS: dict[str, Callable[[Stills, Rgb], bytes]] = {"jpg": Stills.jpeg, "png": Stills.png, "webp": Stills.webp}


def pictures(
    analysis: Analysis,
    shots: Shot | Iterable[Shot] | None = None,
    *,
    count: int = 1,
    width: int | None = None,
    height: int | None = None,
    video: VideoPaths | None = None,
    video_stream: int | None = None,
    force: bool = False,
    threads: int | None = None,
) -> Iterator[tuple[Shot, list[Rgb]]]:
    """Yield each shot with its pictures, as uint8 RGB arrays of the shape (height, width, 3).

    The video is read once, so the shots come in order of time. `thumbnails` describes the other arguments.

    Args:
        shots: One of `analysis.shots`, or several. The default is all.
    """
    _check_options(count, None, width, height, threads)
    footage = footage_of(analysis, video, video_stream=video_stream, threads=threads, force=force)
    known = analysis.shots
    wanted = known if shots is None else list(shots) if isinstance(shots, Iterable) else [shots]
    if not all(isinstance(shot, Shot) for shot in wanted) or not set(wanted) <= set(known):
        raise OptionError("the shots must be taken from analysis.shots, as in analysis.shots[2] or analysis.shots[:10]")
    return _pictures(footage, sorted(set(wanted), key=lambda shot: shot.start), count, width, height)


def thumbnails(
    analysis: Analysis,
    folder: PathName,
    *,
    count: int = 1,
    width: int | None = None,
    height: int | None = None,
    format: Literal["jpg", "png", "webp"] = "jpg",
    name: str = DEFAULT_NAME,
    video: VideoPaths | None = None,
    video_stream: int | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Callable[[int, float], object] | None = None,
) -> list[Path]:
    """Save pictures of each shot, upright and with square pixels, and return their paths in order.

    Args:
        folder: It is made if need be. Files of the same names in it are replaced.
        count: So many pictures are taken of each shot, from the middles of equal parts without the transitions.
        width: Scale the pictures to fit this width.
        height: Scale them to fit this height.
        name: A file's name without its extension. The fields are {video}, {shot}, {picture}, and the shot's first
            {frame} and its {time}. A number can be padded, as in {shot:04}.
        video: The video, or any copy with the same frames, if it is not where the analysis says.
        video_stream: Which of its video streams to read, if not the one that was analysed.
        force: Use the video even if its pictures are not those that were analysed.
        threads: How many cores to use at most; all by default.
        progress: Called with the number of pictures so far, and the share that is done.

    Raises:
        mpegdc.Error: The video cannot be read, a file cannot be written, or an option cannot be used.
    """
    _check_options(count, MOST_PER_SHOT, width, height, threads)
    if format not in ENCODERS:
        raise OptionError(f"there is no picture format {format!r}: choose from {', '.join(ENCODERS)}")
    template = NameTemplate(name, list(ENCODERS), pictures=count)
    inputs = inputs_of(analysis, video := video_paths(analysis, video))
    footage = footage_of(analysis, video, video_stream=video_stream, threads=threads, force=force)
    paths = [path for of_shot in template.paths(analysis, folder, format, inputs) for path in of_shot]
    numbers = [number for shot in analysis.shots for number in _chosen_frames(shot, count)]
    stills = Stills()
    for done, (path, rgb) in enumerate(zip(paths, _rgb_frames(footage, numbers, width, height), strict=True), 1):
        with binary_output(path, inputs=inputs, media=True) as file:
            file.write(ENCODERS[format](stills, rgb))
        if progress:
            progress(done, done / len(paths))
    footage.warn()
    template.warn_of_leftovers(analysis, folder, paths)
    return paths


def _check_options(count: int, most: int | None, width: int | None, height: int | None, threads: int | None) -> None:
    check_whole_number("count", count, 1, most)
    check_whole_number("width", width, 1, LONGEST_SIDE)
    check_whole_number("height", height, 1, LONGEST_SIDE)
    check_whole_number("threads", threads, 1)


def _chosen_frames(shot: Shot, count: int) -> list[int]:
    """The middles of `count` equal parts of the shot, without its transitions."""
    length = shot.pure_end - shot.pure_start
    return [shot.pure_start + (2 * part + 1) * length // (2 * count) for part in range(count)]


def _pictures(
    footage: Footage, shots: Sequence[Shot], count: int, width: int | None, height: int | None
) -> Iterator[tuple[Shot, list[Rgb]]]:
    frames = _rgb_frames(footage, [number for shot in shots for number in _chosen_frames(shot, count)], width, height)
    for shot in shots:
        of_shot = [next(frames) for _ in range(count)]
        footage.warn()
        yield shot, of_shot


def _rgb_frames(footage: Footage, numbers: Sequence[int], width: int | None, height: int | None) -> Iterator[Rgb]:
    """An array for each of these ascending numbers. A short shot gives the same frame several times."""
    stills, repeats = Stills(), Counter(numbers)
    for number, frame in footage.frames(repeats):
        rgb = stills.rgb(frame, footage.displays.of(frame), width=width, height=height)
        yield from [rgb, *(rgb.copy() for _ in range(repeats[number] - 1))]
