"""Decodes H.264 on several threads, with the result of one.

FFmpeg's own threads hand out a picture before another thread has finished it, so its vectors and its flag of damage
may be missing. Here each thread has a decoder of its own, and takes a later stretch of packets from a key frame on.
The main decoder goes a few packets into such a stretch. If both give the same key frame, and the helper met no damage
from there on, the helper's frames are used and its decoder becomes the main one. Otherwise the main decoder goes on.
Only the pixels that stand in for damaged ones can differ, since FFmpeg makes them of whatever its buffers hold.
"""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event
from typing import Generic, NamedTuple, TypeVar

import av
from av.video.codeccontext import VideoCodecContext

from mpegdc.errors import Error
from mpegdc.readers.containers.programme import Packet
from mpegdc.readers.decoded.pictures import Reduced, Reducer

Note = TypeVar("Note")

# Each stretch that is read ahead has a decoder, which holds several whole pictures.
_MOST_AHEAD, _MOST_AHEAD_ABOVE_720P = 4, 3
# Each stretch costs a few frames decoded twice.
_LEAST_PACKETS = 100
# These bound the memory where key frames are rare.
_MOST_PACKETS, _MOST_BYTES = 600, 32 << 20
# Two decoders agree once the key frame is out, which leading pictures and reordering each delay by 16 at most.
_MOST_OVERLAP = 32
# Where key frames are no true places to start, as with intra refresh, helpers only waste their time.
_MOST_DISAGREEMENTS = 3


class _Help(NamedTuple):
    """The frames that each packet gave, or None for one that was refused; and the decoder after the last."""

    answers: list[list[Reduced] | None]
    context: VideoCodecContext


@dataclass
class _Stretch(Generic[Note]):
    packets: deque[tuple[Packet, Note]] = field(default_factory=deque)
    size: int = 0
    help: Future[_Help | None] | None = None
    error: Error | None = None

    def ends_before(self, packet: Packet) -> bool:
        least = _LEAST_PACKETS if packet.is_keyframe else _MOST_PACKETS
        return len(self.packets) >= least or self.size >= _MOST_BYTES


def _in_stretches(packets: Iterator[tuple[Packet, Note]]) -> Iterator[_Stretch[Note]]:
    stretch: _Stretch[Note] = _Stretch()
    try:
        for packet, note in packets:
            if stretch.ends_before(packet):
                yield stretch
                stretch = _Stretch()
            stretch.packets.append((packet, note))
            stretch.size += packet.size
    except Error as error:
        stretch.error = error  # It comes where it would have without reading ahead.
    yield stretch


def _is_sound(answer: list[Reduced] | None) -> bool:
    return answer is not None and not any(frame.is_corrupt for frame in answer)


def _are_same(frames: list[Reduced], others: list[Reduced] | None) -> bool:
    return others is not None and 0 < len(frames) == len(others) and all(map(Reduced.is_same_as, frames, others))


class StretchDecoder:
    """Stands in for `context`, which has given its first frame. `decode` is to get each packet that `ahead` passes on.

    Args:
        new_context: Makes a decoder that is set up as the one that it is given.
    """

    def __init__(
        self,
        context: VideoCodecContext,
        new_context: Callable[[VideoCodecContext], VideoCodecContext],
        new_reducer: Callable[[], Reducer],
        threads: int,
    ) -> None:
        self._context = context
        self._new_context, self._new_reducer = new_context, new_reducer
        self._reduce = new_reducer()
        most = _MOST_AHEAD if context.width * context.height < 1 << 20 else _MOST_AHEAD_ABOVE_720P
        self._ahead = min(threads + 1, most)  # One is ready for the first thread that is done.
        self._pool = ThreadPoolExecutor(min(threads, most), thread_name_prefix="mpegdc")
        self._closed = Event()
        self._disagreements = 0
        self._offered: deque[list[Reduced] | None] = deque()
        self._offered_context = context
        self._key: int | None = None
        self._overlap = 0
        self._key_is_out = self._has_agreed = False

    def ahead(self, packets: Iterator[tuple[Packet, Note]]) -> Iterator[tuple[Packet, Note]]:
        """The same packets in the same order, while helpers decode later ones."""
        queue: deque[_Stretch[Note]] = deque()
        for stretch in _in_stretches(packets):
            own = [packet for packet, _ in stretch.packets]
            if queue and own and own[0].is_keyframe and self._disagreements < _MOST_DISAGREEMENTS:
                stretch.help = self._pool.submit(self._decode_stretch, own, self._new_context(self._context))
            queue.append(stretch)
            if len(queue) > self._ahead:
                yield from self._enter(queue.popleft())
        while queue:
            yield from self._enter(queue.popleft())

    def decode(self, packet: "Packet | None") -> list[Reduced]:
        if not self._offered:
            return self._decode_here(packet)
        offered = self._offered.popleft()
        if self._has_agreed:
            assert offered is not None
            return offered
        frames = self._decode_here(packet)
        self._compare(frames, offered)
        return frames

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)

    def _decode_here(self, packet: "Packet | None") -> list[Reduced]:
        return [self._reduce(frame) for frame in self._context.decode(packet)]

    def _enter(self, stretch: _Stretch[Note]) -> Iterator[tuple[Packet, Note]]:
        if stretch.help and (given := stretch.help.result()):
            self._offered, self._offered_context = deque(given.answers), given.context
            self._key = stretch.packets[0][0].pts
            self._overlap, self._key_is_out, self._has_agreed = 0, False, False
            del given
        stretch.help = None
        while stretch.packets:  # A note that stayed here would keep its frame alive.
            yield stretch.packets.popleft()
        self._offered_context = self._context  # One that was not taken is freed.
        if stretch.error:
            raise stretch.error

    def _compare(self, frames: list[Reduced], offered: list[Reduced] | None) -> None:
        # The frame's flag is the stream's own promise that nothing later leans on earlier pictures; a packet's is not.
        self._key_is_out |= any(frame.pts == self._key and frame.key_frame for frame in frames)
        self._overlap += 1
        if self._key_is_out and _are_same(frames, offered):
            if all(map(_is_sound, [offered, *self._offered])):
                self._context, self._has_agreed = self._offered_context, True
            else:
                self._offered.clear()
            self._disagreements = 0
        elif self._overlap == _MOST_OVERLAP:
            self._offered.clear()
            self._disagreements += 1

    def _decode_stretch(self, packets: list[Packet], context: VideoCodecContext) -> _Help | None:
        """Runs on a helper's thread. What damage leaves depends on all that came before, so a helper gives up on it."""
        reduce = self._new_reducer()
        answers: list[list[Reduced] | None] = []
        for packet in packets:
            try:
                answers.append([reduce(frame) for frame in context.decode(packet)])
            except (av.FFmpegError, Error):
                answers.append(None)
            if self._closed.is_set() or (len(answers) > _MOST_OVERLAP and not _is_sound(answers[-1])):
                return None
        return _Help(answers, context)
