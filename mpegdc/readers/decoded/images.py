"""Numbered images as the frames of a video. We open each file ourselves, and FFmpeg only decodes its bytes."""

import os
from collections.abc import Iterator
from contextlib import closing
from itertools import chain

import av

from mpegdc.errors import FileError, FormatError
from mpegdc.files.safe_text import counted, printable, some_names
from mpegdc.limits import MAX_PICTURE_BYTES, MAX_PICTURE_PIXELS, check_picture_bytes
from mpegdc.readers.sources.image_names import CODEC_BY_EXTENSION, ImageNames
from mpegdc.readers.sources.source import Source

# Pictures from the web often have the wrong one of these extensions.
_CODEC_BY_FIRST_BYTES = {b"\x89PNG": "png", b"\xff\xd8\xff": "mjpeg", b"RIFF": "webp"}
_JPEG_END = b"\xff\xd9"
# Four channels of 32-bit floats, without compression.
_MAX_FILE_BYTES = MAX_PICTURE_BYTES + 16 * MAX_PICTURE_PIXELS


class Images:
    """The images that a pattern names. For one that cannot be decoded, the one before it stands in."""

    def __init__(self, pattern: str) -> None:
        self._label = printable(pattern)
        self._names = ImageNames(pattern)
        self.broken: set[int] = set()
        self.codec = CODEC_BY_EXTENSION[os.path.splitext(pattern)[1].lower()]

    def __len__(self) -> int:
        return len(self._names.paths)

    @property
    def warnings(self) -> list[str]:
        names = [printable(os.path.basename(self._names.paths[frame])) for frame in sorted(self.broken)]
        broken = [f"{counted(len(names), 'image')} cannot be decoded: {some_names(names)}"] if names else []
        return [*self._names.warnings, *broken]

    def __iter__(self) -> Iterator[tuple[av.VideoFrame, bool]]:
        """Each frame, and whether it only stands in for a lost one."""
        picture = None
        for frame in range(len(self)):
            picture = self._decode(frame) or picture or self.picture(frame)
            yield picture, frame in self.broken

    def picture(self, frame: int) -> av.VideoFrame:
        for candidate in chain(range(frame, -1, -1), range(frame + 1, len(self))):
            if candidate not in self.broken and (picture := self._decode(candidate)):
                return picture
        raise FormatError(f"{self._label}: none of its images can be decoded")

    def _decode(self, frame: int) -> av.VideoFrame | None:
        try:
            with closing(Source(self._names.paths[frame])) as source:
                check_picture_bytes(source.label, source.size or 0, _MAX_FILE_BYTES)
                data = source.peek(source.size or 0)
            codec = next((name for start, name in _CODEC_BY_FIRST_BYTES.items() if data.startswith(start)), self.codec)
            decoder = av.CodecContext.create(codec, "r")
            assert isinstance(decoder, av.VideoCodecContext)
            # FFmpeg fills in a JPEG that was cut short, unless it is strict; but then it refuses harmless quirks too.
            may_be_cut = codec == "mjpeg" and not data.endswith(_JPEG_END)
            decoder.options = {"max_pixels": str(MAX_PICTURE_PIXELS), "err_detect": "explode" if may_be_cut else "0"}
            decoder.thread_count = 1
            pictures = (decoder.decode(av.Packet(data)) or decoder.decode(None)) if data else []
        except (av.FFmpegError, FileError):
            pictures = []
        if not pictures:
            self.broken.add(frame)
        return pictures[0] if pictures else None
