"""Frames from FFmpeg's decoders, each with what its packet told."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

import av
from av.video.codeccontext import VideoCodecContext

from mpegdc.limits import MAX_PICTURE_PIXELS, check_expansion, check_picture_size
from mpegdc.readers.containers import error_log
from mpegdc.readers.containers.audit import MAX_PLACEHOLDER_BYTES
from mpegdc.readers.containers.container import Container
from mpegdc.readers.containers.programme import Packet
from mpegdc.readers.decoded.mpeg_headers import HeaderReader
from mpegdc.readers.decoded.pictures import Reduced, Reducer
from mpegdc.readers.decoded.stretches import StretchDecoder
from mpegdc.readers.engine import MPEG_CODECS, Needs, usable_cores
from mpegdc.readers.timing.clock import Stamps
from mpegdc.readers.timing.frame_map import NO_PACKET

_CODECS_WITH_VECTORS = {*MPEG_CODECS, "mpeg4", "h261", "h263", "h263p", "h264", "flv1"}
_CODECS_WITH_VECTORS |= {"msmpeg4v1", "msmpeg4v2", "msmpeg4v3", "wmv1", "wmv2"}

# Which pictures can do without the loop filter, where block means need not be exact. Other decoders give no choice.
# HEVC's filter includes offsets, and without them in its references the means drift by up to six levels.
_UNFILTERED = {"h264": "all", "hevc": "noref"}

# These drop a picture whose reference is missing, and raise no error.
_SILENT_CODECS = ("h264", "hevc", "vvc")
# No codec holds a picture back for more packets.
_MOST_REORDERED = 16
_SUSPECT_FRAMES = 32
_REPEATED = -1
_OUTPUT_CORRUPT = 1 << 3


@dataclass(slots=True, eq=False)
class Decoded:
    """A frame on its way from packet to batch.

    Attributes:
        stamp: When it is to be shown, in the container's ticks, if known.
        length: For how long, likewise.
        serial: The number of its packet.
        fields: Its length in fields of the nominal frame rate.
        place: Its position in display order, by the stream's own numbers for its pictures or else by its timestamp.
        size: Of the coded picture, where the frame is scaled down.
        frame: None for a frame that was lost. Only after `Decoder.spread` may it come reduced.
        suspect: There was damage shortly before it came out, so frames next to it may be missing.
        follows_break: The container lost something just before its packet.
        splice: As in `Stamped`.
    """

    bits: int = 0
    stamp: int | None = None
    length: int | None = None
    serial: int = NO_PACKET
    fields: int = 2
    place: float | None = None
    size: tuple[int, int] | None = None
    frame: av.VideoFrame | Reduced | None = None
    damaged: bool = False
    suspect: bool = False
    follows_break: bool = False
    splice: int = 0


class Decoder:
    """Decodes MPEG-1/2 at 1/8 size and all else in full, and carries on after errors.

    A packet that should have given a frame, and did not, gives an empty entry in its place.
    """

    def __init__(self, container: Container, *, threads: int | None, needs: Needs) -> None:
        self._container = container
        self._programme = programme = container.programme
        self._label = programme.source.label
        self.is_mpeg = programme.codec in MPEG_CODECS
        self.headers = HeaderReader(programme.extradata) if self.is_mpeg else None
        self._context = programme.video.codec_context
        self.gives_vectors = self.is_mpeg or (needs.vectors and programme.codec in _CODECS_WITH_VECTORS)
        self._exact_means = needs.exact_means
        self._threads = threads or usable_cores()
        self._stretches: StretchDecoder | None = None
        self._configure(self._context)
        self._pending: dict[int, Decoded] = {}
        self._serial = self._last_damage = self._pictures = 0
        self._readings: deque[tuple[int, float, int]] = deque(maxlen=3)  # A gap may show a frame apart in each.
        self._first_shown = 0
        self._last_stamp: int | None = None
        self._last_refusal: int | None = None
        self._may_pair_fields = False
        self._last_key: bytes | None = None
        self._started = False
        self._suspect_frames = 0
        self._macroblocks = self._coded_bytes = 0

    @property
    def frame_rate(self) -> Fraction | None:
        """What the video stream itself states, once a frame has been decoded."""
        rate = self._context.framerate
        return Fraction(rate.numerator, rate.denominator) if rate else None

    def spread(self, new_reducer: Callable[[], Reducer]) -> None:
        """From the first frame on, lets H.264 be decoded on several threads, which read far ahead."""
        if self._programme.codec == "h264" and self._threads > 1:
            self._stretches = StretchDecoder(self._context, self._new_twin, new_reducer, self._threads)

    def close(self) -> None:
        if self._stretches:
            self._stretches.close()
        error_log.stop_decoder(self._context)

    def _configure(self, context: VideoCodecContext) -> None:
        codec = self._programme.codec
        options = {"max_pixels": str(MAX_PICTURE_PIXELS)}
        if self.gives_vectors:
            options["flags2"] = "+export_mvs"
        if self.is_mpeg:
            options["lowres"] = "3"
        elif not self._exact_means:
            options["skip_loop_filter"] = _UNFILTERED.get(codec, "default")
            options["export_side_data"] = "film_grain"  # Grain is then described, and not drawn.
        context.options = options
        context.thread_type = "AUTO"
        if codec in _CODECS_WITH_VECTORS:  # stretches.py says why.
            context.thread_count = 1
        else:  # Left to itself, FFmpeg takes one thread more than there are cores, since its threads often wait.
            context.thread_count = 0 if self._threads >= usable_cores() else self._threads

    def _new_context(self) -> VideoCodecContext:
        context = cast(VideoCodecContext, av.CodecContext.create(self._programme.codec, "r"))
        self._configure(context)
        return context

    def _new_twin(self, model: VideoCodecContext) -> VideoCodecContext:
        """With what the container tells a decoder, and the depth of reordering that `model` has learnt."""
        twin = self._new_context()
        for name in ("extradata", "width", "height", "color_range", "reorder_depth"):
            if value := getattr(model, name, None):  # Older PyAV lacks the last.
                setattr(twin, name, value)
        return twin

    def _numbered_packets(self) -> Iterator[tuple[Packet, Decoded]]:
        for serial, (packet, follows_break) in enumerate(self._container.packets()):
            stamp = None if self._programme.stamps_are_of_decoding else packet.pts
            packet.pts = serial  # The decoder hands the serial number on to the frame.
            yield packet, Decoded(8 * packet.size, stamp, packet.duration, serial, follows_break=follows_break)

    def _packets(self) -> Iterator[tuple[Packet, Decoded]]:
        numbered = self._numbered_packets()
        for each in numbered:
            yield each
            if self._stretches:
                yield from self._stretches.ahead(numbered)

    def frames(self) -> Iterator[Decoded]:
        programme = self._programme
        is_cut_off = False
        packets = self._packets()
        for self._serial, (packet, entry) in enumerate(packets):
            if programme.codec == "hevc" and packet.is_keyframe:
                self._context.flags |= _OUTPUT_CORRUPT  # Or newer FFmpeg drops all that leans on a lost picture.
            is_cut_off = packet.is_corrupt
            if packet.is_corrupt or entry.follows_break:
                self._note_damage()
                # The flag is often a picture off, and MPEG's decoder knows better.
                entry.damaged = not self.is_mpeg and (packet.is_corrupt or not packet.is_keyframe)
            if not packet.is_discard:
                self._pending[self._serial] = entry
            if self.headers is None:
                yield from self._match(self._decode(packet))
            else:
                yield from self._decode_mpeg(packet, entry, self.headers)
        yield from self._drain()
        if is_cut_off and programme.stamps is Stamps.FILE:  # The audit tells of that one.
            self._pending.pop(self._serial, None)
        yield from self._unanswered(self._serial + 1, None, is_key=True)

    def _decode_mpeg(self, packet: Packet, entry: Decoded, headers: HeaderReader) -> Iterator[Decoded]:
        data = bytes(packet)
        is_hidden = packet.is_discard
        old_size = headers.size
        picture = headers.read(data)
        if headers.size is not None:
            self._check_limits(*headers.size, len(data))
        if headers.size != old_size and self._last_key is not None:  # FFmpeg would drop the frame that it holds back.
            yield from self._drain()
            self._context = self._new_context()
        if picture and picture.leans_on_unseen:  # After two fields, I and P, newer FFmpeg would predict it from grey.
            self._pending.pop(self._serial, None)
            return
        entry.size = headers.size
        with error_log.listen() as messages:  # At 1/8 size FFmpeg flags no frame as damaged.
            frames = self._decode(packet)
        entry.damaged |= error_log.has_errors(messages)
        if picture is not None:
            entry.place, entry.fields, entry.splice = picture.place, picture.fields, picture.splice
            if picture.kind == "I" and not entry.damaged:
                self._last_key = data
            if picture.kind == "B" and not frames and not is_hidden:
                self._note_damage()
        if entry.damaged or (picture is None and len(data) > MAX_PLACEHOLDER_BYTES):
            self._note_damage()
        yield from self._match(frames)

    def _check_limits(self, width: int, height: int, coded_bytes: int) -> None:
        check_picture_size(self._label, width, height)
        self._macroblocks += width * height // 256
        self._coded_bytes += coded_bytes
        check_expansion(self._label, self._macroblocks, self._coded_bytes)

    def _note_damage(self) -> None:
        if self._started:
            self._suspect_frames, self._last_damage = _SUSPECT_FRAMES, self._serial

    def _decode(self, packet: "Packet | None") -> Sequence[av.VideoFrame | Reduced]:
        try:
            return (self._stretches or self._context).decode(packet)
        except av.FFmpegError:
            self._note_damage()
            self._last_refusal = self._serial
            return []

    def _drain(self) -> Iterator[Decoded]:
        if self._last_key is not None:
            # A flush gives the last reference frame without its vectors; one more key frame pushes it out whole.
            packet = av.Packet(self._last_key)
            packet.pts, self._last_key = _REPEATED, None
            yield from self._match(self._decode(packet))
        yield from self._match(self._decode(None))

    def _match(self, frames: Sequence[av.VideoFrame | Reduced]) -> Iterator[Decoded]:
        for frame in frames:
            entry = Decoded() if frame.pts is None else self._pending.pop(frame.pts, None)
            if entry is None:  # A repeat of ours, or so late that it has been counted as lost.
                continue
            if not self._started and self._programme.codec == "hevc" and frame.is_corrupt and not frame.key_frame:
                continue  # It leans on a picture from before the recording, and came only by our asking.
            serial = self._serial if frame.pts is None else frame.pts
            if not self._started:
                self._started, self._first_shown = True, serial
            self._may_pair_fields |= self._programme.codec == "h264" and bool(frame.interlaced_frame)
            if self._pending:
                yield from self._unanswered(serial, entry.stamp, is_key=bool(frame.key_frame))
            self._last_stamp = entry.stamp
            if self._programme.stamps is Stamps.NONE:
                entry.stamp = None  # FFmpeg has made it up.
            elif entry.stamp is None and serial >= self._last_damage:
                entry.stamp = frame.dts  # As in FFmpeg: when the packet is decoded that lets it out.
            if self.headers and not self.headers.low_delay and entry.place is not None:
                self._check_place(entry.place, entry.stamp)
            if self._programme.stamps is Stamps.FILE and self._last_stamp is not None and serial != self._first_shown:
                entry.place = None  # A timestamp of its own says more.
            entry.frame = frame
            entry.damaged |= frame.is_corrupt
            if entry.damaged:
                self._note_damage()
            yield self._judged(entry)

    def _check_place(self, place: float, stamp: int | None) -> None:
        """Whole pictures may go without an error. Then their numbers and their timestamps show the same gap."""
        self._pictures += 1
        if stamp is None:
            return
        self._readings.append((self._pictures, place, stamp))
        pictures, old_place, old_stamp = self._readings[0]
        if place - old_place > self._pictures - pictures and (rate := self.frame_rate):
            frames = (stamp - old_stamp) * self._programme.time_base * rate
            if abs(frames - (place - old_place)) < 0.5:
                self._note_damage()

    def _judged(self, entry: Decoded) -> Decoded:
        entry.suspect = self._suspect_frames > 0
        self._suspect_frames -= entry.suspect
        return entry

    def _unanswered(self, serial: int, stamp: int | None, *, is_key: bool) -> Iterator[Decoded]:
        """Empty entries for the packets that should have been shown before the frame with this serial number."""
        lost = []
        for number, entry in list(self._pending.items()):
            if number > serial + _MOST_REORDERED:
                break
            has_time = entry.stamp is not None and self._programme.stamps is not Stamps.NONE
            if entry.stamp is None or not has_time:
                is_due = is_key and self._first_shown + _MOST_REORDERED < number < serial
            else:
                is_later = self._last_stamp is not None and self._last_stamp < entry.stamp
                is_due = is_later and (entry.stamp < stamp if stamp is not None else number < serial)
            if is_due and self._is_lost(number, entry):
                lost.append(self._pending.pop(number))
            elif number < serial - 2 * _MOST_REORDERED and (has_time or not self._may_be_lost(number)):
                del self._pending[number]
        for entry in sorted(lost, key=lambda entry: entry.stamp or 0):
            self._note_damage()
            yield self._judged(Decoded(stamp=entry.stamp, damaged=True))

    def _may_be_lost(self, serial: int) -> bool:
        return serial > self._first_shown + _MOST_REORDERED and self._is_lost(serial, self._pending[serial])

    def _is_lost(self, serial: int, entry: Decoded) -> bool:
        """Whether a packet that gave no frame should have. MPEG's pictures are counted by their own numbers."""
        if self.is_mpeg or not self._started or self._programme.stamps_are_of_decoding:
            return False
        if (
            self._programme.codec == "h264"
            and self._last_refusal is None
            and serial < self._first_shown + _MOST_REORDERED
        ):
            self._may_pair_fields = True  # From the start, and with no error: that is a second field.
        follows_refusal = self._last_refusal is not None and serial <= self._last_refusal + _SUSPECT_FRAMES
        is_picture = entry.bits > 8 * MAX_PLACEHOLDER_BYTES or serial == self._last_refusal
        is_silent = self._programme.codec in _SILENT_CODECS
        return (is_silent or (follows_refusal and is_picture)) and not self._may_pair_fields
