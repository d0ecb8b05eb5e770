"""Whether a file that is about to be replaced holds video or sound."""

import codecs
import io
import mimetypes
import re

_TEXT_BYTES = 4096
_PROBED_BYTES = 2 << 20
# Y4M can be all ASCII, and an MP4 may have the index that FFmpeg needs only at its end, or not at all.
_PLAIN_SIGNS = re.compile(rb"YUV4MPEG2 |\0...(ftyp|moov|mdat|wide)", re.DOTALL)
_CONTROLS = re.compile("[\0-\x08\x0e-\x19\x1c-\x1f]")
# Streams without a header, and containers that Python's table of types may lack.
_MORE_EXTENSIONS = (".yuv", ".rgb", ".pcm", ".raw", ".ts", ".m2ts", ".mts", ".vob", ".mkv", ".mxf", ".m2v", ".m1v")


def holds_media(path: str) -> bool:
    """By its content; or by its name, if it is not text and FFmpeg cannot tell, as of a damaged or raw video."""
    try:
        with open(path, "rb") as file:
            head = file.read(_TEXT_BYTES)
            if _PLAIN_SIGNS.match(head):
                return True
            if _is_text(head):
                return False
            head += file.read(_PROBED_BYTES)
    except OSError:
        return False
    return _is_named_as_media(path) or _has_streams(head)


def _is_text(head: bytes) -> bool:
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = codecs.getincrementaldecoder("utf-16" if is_wide else "latin-1")().decode(head)
    except UnicodeDecodeError:
        return False
    return not _CONTROLS.search(text)


def _is_named_as_media(path: str) -> bool:
    extension = "." + path.rpartition(".")[2].lower()
    return extension in _MORE_EXTENSIONS or mimetypes.types_map.get(extension, "").startswith(("video/", "audio/"))


def _has_streams(head: bytes) -> bool:
    import av

    try:
        # No protocol has this name, so a demuxer can open nothing by itself.
        with av.open(io.BytesIO(head), "r", container_options={"protocol_whitelist": "none"}) as container:
            pictures = [stream.codec_context.width for stream in container.streams.video if stream.codec_context]
            sounds = [stream.codec_context.sample_rate for stream in container.streams.audio if stream.codec_context]
            return any(pictures) or any(sounds)
    except UnicodeDecodeError:  # Older PyAV fails on the titles of a file that it has opened.
        return True
    except (av.FFmpegError, ValueError, OSError):
        return False
