"""Any frame as a JPEG, quickly, and in bounded memory."""

import threading
from collections import OrderedDict

import av

from mpegdc.errors import FormatError
from mpegdc.footage.frames import Footage
from mpegdc.footage.stills import Stills

_LARGE, _SMALL = (1280, 720), (320, 180)
_QUANTISER = 3
_DECODED_BYTES = 20 << 20
# A decoder runs only forwards, so a step back decodes the next steps back on its way.
_FRAMES_BEHIND = 15
# After a jump, the page shows these too.
_NEIGHBOURS_BEHIND = 3


class Pictures:
    """For several threads, which take turns. The page keeps the pictures that it has had, so these are not kept."""

    def __init__(self, footage: Footage) -> None:
        self._lock = threading.Lock()
        self._displays, self._stills = footage.displays, Stills()
        # Small pictures are wanted from anywhere, and have a decoder of their own so as not to disturb playing.
        self._player, self._browser = footage.decoder(), footage.decoder()
        self._decoded: OrderedDict[int, av.VideoFrame] = OrderedDict()
        self.first_display = self._displays.of(self._played(0))

    def jpeg(self, number: int, *, small: bool = False) -> bytes:
        with self._lock:
            try:
                if number in self._decoded:
                    self._decoded.move_to_end(number)
                frame = self._decoded.get(number) or (self._browser.frame(number) if small else self._played(number))
                display = self._displays.of(frame)
                width, height = _SMALL if small else _LARGE
                fits = frame.width * display.sample_aspect <= width and frame.height <= height
                return self._stills.jpeg_of_frame(frame, display, (None, None) if fits else (width, height), _QUANTISER)
            except av.FFmpegError as error:
                raise FormatError(f"frame {number} cannot be shown: {error.strerror}") from error

    def close(self, patience_seconds: float) -> None:
        """Lets a decoder come to its end, and no other start."""
        if self._lock.acquire(timeout=patience_seconds):
            self._player.close()
            self._browser.close()

    def _played(self, number: int) -> av.VideoFrame:
        goes_back = any(later in self._decoded for later in range(number + 1, number + 5))
        behind = 0 if number - 1 in self._decoded else _FRAMES_BEHIND if goes_back else _NEIGHBOURS_BEHIND
        for each in range(max(number - behind, 0), number + 1):
            frame = self._decoded[each] = self._player.frame(each)
            self._decoded.move_to_end(each)
            most = max(_DECODED_BYTES // sum(plane.buffer_size for plane in frame.planes), _FRAMES_BEHIND // 2)
            while len(self._decoded) > most:
                self._decoded.popitem(last=False)
        return frame
