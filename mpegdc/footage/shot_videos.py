"""`split`: a video file for each shot."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Literal

from mpegdc.errors import OptionError
from mpegdc.files.output import PathName, atomic_path
from mpegdc.footage.copying import container_for_copy, copy_shots
from mpegdc.footage.encoding import container_for_encoding, encode_shots
from mpegdc.footage.frames import VideoFootage
from mpegdc.footage.locating import VideoPaths, footage_of, inputs_of, video_paths
from mpegdc.footage.muxing import MUXERS
from mpegdc.footage.naming import NameTemplate
from mpegdc.footage.tracks import tracks_of
from mpegdc.limits import check_whole_number
from mpegdc.results.analysis import Analysis

DEFAULT_NAME = "{video}-{shot}"
CONTAINERS = tuple(MUXERS)
PRESETS = ("ultrafast", "superfast", "veryfast", "faster", "fast", "medium", "slow", "slower", "veryslow")
DEFAULT_CRF, DEFAULT_PRESET = 18, "veryfast"
WORST_CRF = 51


def split(
    analysis: Analysis,
    folder: PathName,
    *,
    copy: bool = False,
    pure: bool = False,
    container: Literal["mp4", "mkv", "mov"] | None = None,
    crf: int | None = None,
    preset: str | None = None,
    name: str = DEFAULT_NAME,
    video: VideoPaths | None = None,
    video_stream: int | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Callable[[int, float], object] | None = None,
) -> list[Path]:
    """Write a video file with sound for each shot, and return their paths in order.

    Args:
        folder: It is made if need be. Files of the same names in it are replaced.
        copy: Do not encode again. That is fast and lossless, but a file then begins at a key frame.
        pure: Leave out the frames of dissolves, fades and wipes.
        container: The default is the one that suits the codecs.
        crf: x264's quality, from 0, the best, to 51. The default is 18.
        preset: x264's effort. The default is "veryfast".
        name: A file's name without its extension. The fields are {video}, {shot}, and the shot's first {frame} and
            its {time}. A number can be padded, as in {shot:04}.
        video: The video, or any copy with the same frames, if it is not where the analysis says.
        video_stream: Which of its video streams to read, if not the one that was analysed.
        force: Use the video even if its pictures are not those that were analysed.
        threads: How many cores to use at most; all by default.
        progress: Called with the number of frames so far, and the share that is done.

    Raises:
        mpegdc.Error: The video cannot be read, a file cannot be written, or an option cannot be used.
    """
    check_encoding(copy=copy, crf=crf, preset=preset)
    check_whole_number("threads", threads, 1)
    if container not in (None, *CONTAINERS):
        raise OptionError(f"there is no container {container!r}: choose from {', '.join(CONTAINERS)}")
    template = NameTemplate(name, CONTAINERS)
    inputs = inputs_of(analysis, video := video_paths(analysis, video))
    footage = footage_of(analysis, video, video_stream=video_stream, threads=threads, force=force)
    shots = [range(shot.pure_start, shot.pure_end) if pure else range(shot.start, shot.end) for shot in analysis.shots]

    def opener(place: int) -> AbstractContextManager[str]:
        return atomic_path(paths[place], inputs=inputs, media=True)

    def reached(frame: int) -> None:
        if progress:
            progress(done := frame + 1 - analysis.start, done / analysis.frames)

    with tracks_of(footage) as tracks:
        if not copy:
            chosen = container or container_for_encoding(tracks)
            quality = DEFAULT_CRF if crf is None else crf
            write = partial(encode_shots, footage, crf=quality, preset=preset or DEFAULT_PRESET)
        elif isinstance(footage, VideoFootage):
            chosen = container_for_copy(footage, tracks, container)
            write = partial(copy_shots, footage, must_be_exact=pure)
        else:
            raise OptionError(f"{footage.path}: numbered images cannot be copied into a video, only encoded")
        paths = [path for (path,) in template.paths(analysis, folder, chosen, inputs)]
        write(tracks, shots, opener, reached, container=chosen)
    footage.warn()
    template.warn_of_leftovers(analysis, folder, paths)
    return paths


def check_encoding(*, copy: bool, crf: int | None, preset: str | None) -> None:
    if copy and (crf is not None or preset):
        raise OptionError("a copy encodes nothing, so it takes neither a crf nor a preset")
    check_whole_number("crf", crf, 0, WORST_CRF)
    if preset not in (None, *PRESETS):
        raise OptionError(f"there is no preset {preset!r}: choose from {', '.join(PRESETS)}")
