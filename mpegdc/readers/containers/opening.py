"""Opens FFmpeg's demuxers on bytes that we give them, and lets them open nothing else."""

import gc
import os
from functools import cache
from typing import Any

import av

from mpegdc.limits import MAX_PICTURE_PIXELS

# Demuxers that follow names to other files or hosts, and those that draw text as pictures.
_REFUSED_FORMATS = {"concat", "dash", "hls", "image2", "imf", "lavfi", "rtp", "rtsp", "sap", "sdp", "vobsub"}
_REFUSED_FORMATS |= {"avisynth", "vapoursynth", "webm_dash_manifest", "adf", "bin", "idf", "tty", "xbin"}
PYAV_VERSION = int(av.__version__.split(".")[0])
# Older PyAV crashes on decoder options if a stream turns up while it probes.
_PROBE_OPTIONS = {"max_pixels": str(MAX_PICTURE_PIXELS)} if PYAV_VERSION >= 18 else {}
# Older PyAV must be told not to fail on metadata that is not UTF-8; the newer never does, and has no such argument.
_LENIENT_METADATA: dict[str, Any] = {"metadata_errors": "replace"} if PYAV_VERSION < 19 else {}


@cache
def _allowed_formats() -> str:
    return ",".join(sorted(set(av.formats_available) - _REFUSED_FORMATS))


# PyAV's filter graphs and decoders live on until the garbage is collected, and then wait for their threads. A forked
# child has none of those threads, so it must never collect what it has inherited.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=gc.freeze)


def open_demuxer(file: Any, *, format: str | None = None, is_pipe: bool = False) -> "av.container.InputContainer":
    # With `sortdts` an AVI is read by its index, so that a hole in it does not shift the later frames.
    # No protocol has this name, so a demuxer can open nothing by itself.
    options = {"protocol_whitelist": "none", "format_whitelist": _allowed_formats(), "fflags": "-genpts+sortdts"}
    if is_pipe:
        options["analyzeduration"] = "1000000"
    if format == "mpegts":  # That would read the end of the file, where the video may be on another PID.
        options["skip_estimate_duration_from_pts"] = "1"
    opened: av.container.InputContainer = av.open(
        file, "r", format=format, options=_PROBE_OPTIONS, container_options=options, **_LENIENT_METADATA
    )
    return opened
