"""Any frame as a JPEG, quickly, and in bounded memory."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from dataclasses import dataclass

import av

from mpegdc.errors import FormatError
from mpegdc.footage.display import PixelShapes
from mpegdc.footage.frames import Footage, Numbered
from mpegdc.footage.stills import Stills

_LARGE, _SMALL = (1280, 720), (320, 180)
_QUANTISER = 3
_DECODED_BYTES = 20 << 20
_MOST_REELS = 2
_REEL_FRAMES = 1500
# Decoding on for so many frames is about as quick as starting at a key frame.
_REACH = 30
# A decoder runs only forwards, so a step back decodes the next steps back on its way.
_FRAMES_BEHIND = 15
# After a jump, the page shows these too.
_NEIGHBOURS_BEHIND = 3


@dataclass
class _Reel:
    """A decoder that stands before the frames `ahead`."""

    frames: Iterator[Numbered]
    ahead: range


class Pictures:
    """For several threads, which take turns. The page keeps the pictures that it has had, so these are not kept."""

    def __init__(self, footage: Footage) -> None:
        self.lock = threading.Lock()
        self._footage = footage
        footage.keep_open()
        self._shapes = PixelShapes(footage)
        self._stills = Stills()
        self._reels: list[_Reel] = []
        self._decoded: OrderedDict[int, av.VideoFrame] = OrderedDict()

    def jpeg(self, number: int, *, small: bool = False) -> bytes:
        with self.lock:
            try:
                frame = self._frame(number, alone=small and self._footage.can_seek)
                aspect = self._shapes.of(frame)
                width, height = _SMALL if small else _LARGE
                fits = frame.width * aspect <= width and frame.height <= height
                return self._stills.jpeg_of_frame(frame, aspect, None if fits else (width, height), _QUANTISER)
            except av.FFmpegError as error:
                raise FormatError(f"frame {number} cannot be shown: {error.strerror}") from error

    def _frame(self, number: int, *, alone: bool) -> av.VideoFrame:
        """A frame that is wanted `alone` disturbs nothing that playing needs."""
        if number in self._decoded:
            self._decoded.move_to_end(number)
            return self._decoded[number]
        if alone:
            return next(self._footage.frames([number]))[1]
        reel = self._take_reel(number)
        for reached, frame in reel.frames:
            self._keep(reached, frame)
            if reached == number:
                self._reels = [_Reel(reel.frames, range(number + 1, reel.ahead.stop)), *self._reels][:_MOST_REELS]
                return frame
        raise FormatError(f"frame {number} cannot be decoded")

    def _take_reel(self, number: int) -> _Reel:
        can_seek, end = self._footage.can_seek, self._footage.analysis.end
        for index, reel in enumerate(self._reels):
            if number in (reel.ahead[:_REACH] if can_seek else reel.ahead):
                return self._reels.pop(index)
        goes_back = not can_seek or any(later in self._decoded for later in range(number + 1, number + 5))
        first = max(number - (_FRAMES_BEHIND if goes_back else _NEIGHBOURS_BEHIND), 0)
        ahead = range(first, min(number + _REEL_FRAMES, end) if can_seek else end)
        return _Reel(self._footage.frames(ahead), ahead)

    def _keep(self, number: int, frame: av.VideoFrame) -> None:
        self._decoded[number] = frame
        self._decoded.move_to_end(number)
        most = max(_DECODED_BYTES // sum(plane.buffer_size for plane in frame.planes), _FRAMES_BEHIND // 2)
        while len(self._decoded) > most:
            self._decoded.popitem(last=False)
