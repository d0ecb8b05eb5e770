"""Decodes any frame in full, from the key frame that the frame map names."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

import av

from mpegdc.errors import FormatError
from mpegdc.footage.packets import CodedVideo
from mpegdc.limits import MAX_PICTURE_PIXELS
from mpegdc.readers.containers.error_log import stop_decoder
from mpegdc.readers.engine import MPEG_CODECS

# Once a decoder has lost a reference picture, so many later frames may come out before the one that is wanted.
_MOST_OVERTAKING_FRAMES = 8
# Reordering and the decoder's threads hold a frame back for fewer packets.
_MOST_DELAY_PACKETS = 64
# With intra refresh, a key frame only begins to build up a picture, and the frames just after it need the one before.
_MOST_EARLIER_KEYS = 2
_OUTPUT_CORRUPT = 1 << 3


class FrameDecoder:
    """Gives frames by their numbers, quickest in ascending order. It is for one thread at a time.

    Args:
        replaced: Called with the number of each frame that cannot be decoded, and for which a neighbour stands in.

    Attributes:
        entry: The packet at which decoding began.
    """

    def __init__(self, video: CodedVideo, threads: int, replaced: Callable[[int], None]) -> None:
        self._video, self._map, self._replaced = video, video.map, replaced
        with ExitStack() as stack:
            self._packets = stack.enter_context(closing(video.packets()))
            self._decoder = decoder = stack.enter_context(video.open()).video.codec_context
            stack.callback(stop_decoder, decoder)
            self.close = stack.pop_all().close
        decoder.options = {"max_pixels": str(MAX_PICTURE_PIXELS)}
        decoder.thread_count, decoder.thread_type = threads, "AUTO"
        if self._map.info.codec == "hevc":  # As the engine does, which counts such frames.
            decoder.flags |= _OUTPUT_CORRUPT
        self._restart(0)

    def frame(self, number: int, *, afresh: bool = False) -> av.VideoFrame:
        """Returns this frame, or a neighbour if it cannot be decoded. `afresh` leaves `entry` as late as can be."""
        frame_map, target = self._map, self._map.stand_in(number)
        entry = frame_map.entry(target)
        if afresh or target < self._target or not self.entry <= entry <= self._next:
            self._restart(entry)
        frame = self._run_to(target)
        may_need_more = frame_map.info.codec not in MPEG_CODECS and not frame_map.is_damaged[target]
        for earlier in range(1, _MOST_EARLIER_KEYS + 1):
            if (not frame or frame.is_corrupt) and may_need_more and frame_map.entry(target, earlier) < self.entry:
                self._restart(frame_map.entry(target, earlier))
                frame = self._run_to(target) or frame
        earlier = 1
        while not (frame or self._previous or self._ready) and self.entry > 0:  # Garbage may pass for key frames.
            self._restart(frame_map.entry(target, earlier))
            frame, earlier = self._run_to(target), 2 * earlier
        if not frame or target != number:
            self._replaced(number)
        if not (frame := frame or self._previous or self._ready.get(min(self._ready, default=0))):
            raise FormatError(
                f"{self._video.paths[0]}: frame {number} of its {frame_map.info.codec} video cannot be decoded in full"
            )
        return frame

    def _restart(self, entry: int) -> None:
        self._decoder.flush_buffers()
        self.entry = self._next = entry
        self._target = 0
        self._ready: dict[int, av.VideoFrame] = {}
        self._previous: av.VideoFrame | None = None
        self._picture_size: bytes | None = None

    def _run_to(self, target: int) -> av.VideoFrame | None:
        self._target, ready = target, self._ready
        for number in sorted(number for number in ready if number < target):
            self._previous = ready.pop(number)
        last = min(int(self._map.packets[target]) + _MOST_DELAY_PACKETS, len(self._map.table))
        while target not in ready and len(ready) <= _MOST_OVERTAKING_FRAMES and self._next <= last:
            self._feed(self._next)
            self._next += 1
        return ready.get(target)

    def _feed(self, serial: int) -> None:
        if serial == len(self._map.table):
            self._decode(None)
            return
        number = self._map.frame_of_packet[serial]
        if 0 <= number < self._target and self._map.is_disposable[number]:
            return
        if (packet := self._packets.read(serial, as_entry=serial == self.entry)) is None:
            return
        if size := self._packets.picture_size(packet):
            if self._picture_size not in (None, size):  # FFmpeg would drop the frame that it holds back.
                self._decode(None)
                self._decoder.flush_buffers()
            self._picture_size = size
        packet.pts, packet.dts = serial, None
        self._decode(packet)

    def _decode(self, packet: "av.Packet[av.VideoStream] | None") -> None:
        with suppress(av.FFmpegError):
            for frame in self._decoder.decode(packet):
                number = -1 if frame.pts is None else int(self._map.frame_of_packet[frame.pts])
                if number >= self._target:
                    self._ready[number] = frame
                elif number >= 0:
                    self._previous = frame
