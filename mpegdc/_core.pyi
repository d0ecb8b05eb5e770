from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

# bindings/cpu.pxi
def cpu_level() -> int: ...
def limit_cpu_level(limit: int) -> None: ...

# bindings/native.pxi
TICKS_PER_SECOND: int
NO_TIMESTAMP: int
HIDDEN: int

class StreamError(Exception): ...

class Run:
    def __init__(self, capacity: int) -> None: ...
    def __len__(self) -> int: ...
    @property
    def is_full(self) -> bool: ...
    @property
    def declined(self) -> int: ...
    @property
    def first_sequence(self) -> tuple[int, int, bool, bool, int]: ...
    def clear(self) -> None: ...
    def parse(self) -> None: ...

class Splitter:
    def __init__(
        self, program_stream: bool, limits: tuple[int, int, int, int], keeps_entries: bool = False
    ) -> None: ...
    @property
    def entries(self) -> bytes: ...
    def take_stream(self) -> bytes: ...
    @property
    def size(self) -> tuple[int, int]: ...
    @property
    def video_streams(self) -> int: ...
    @property
    def first_timestamp(self) -> int | None: ...
    def prime(self, headers: bytes) -> None: ...
    def prime_from(self, other: Splitter) -> None: ...
    def feed(
        self, piece: object, timestamp: int = ..., decoding_time: int = ..., follows_loss: bool = False
    ) -> None: ...
    def end(self) -> None: ...
    def fill(self, run: Run) -> None: ...

class Sequencer:
    def __init__(self, width: int, height: int, chroma_422: bool) -> None: ...
    @property
    def first_time_code(self) -> tuple[int, int, bool]: ...
    def read(
        self,
        run: Run | None,
        count: int,
        y: NDArray[np.uint8],
        cb: NDArray[np.uint8],
        cr: NDArray[np.uint8],
        motion: NDArray[np.float32],
        macroblock_type: NDArray[np.uint8],
        quantiser: NDArray[np.uint8] | None,
        bits: NDArray[np.int64],
        picture_type: NDArray[np.uint32],
        damage: NDArray[np.float32],
        durations: NDArray[np.int64],
        timestamps: NDArray[np.int64],
        splices: NDArray[np.uint8],
        extents: NDArray[np.int64],
    ) -> int: ...

# bindings/scout.pxi
def skimmed_before(runs: Iterable[Run], *, frame: int = ..., tick: int = ...) -> Iterator[Run]: ...

# bindings/transport.pxi
class TransportTrack:
    pid: int
    program: int  # 0 if no table lists it.
    stream_type: int
    width: int  # 0 unless a sequence header of MPEG-1/2 was seen.
    height: int
    packets: int
    is_scrambled: bool
    first_timestamp: int | None  # In ticks.
    span: int  # From that to the last.
    program_map: bytes  # The section that lists it, without the checksum; empty if none does.

class TransportSurvey:
    packet_size: int  # 0 if there are no packets.
    first_packet: int  # Where its sync byte is.
    programs: int
    videos: list[TransportTrack]  # As FFmpeg numbers them.
    sounds: list[TransportTrack]
    is_scrambled: bool  # Most of all packets are.
    def __init__(self, head: bytes) -> None: ...

class TransportStream:
    pid: int  # That is read now.
    moves: int  # To another PID.
    breaks: int  # Places where bytes belong to no packet.
    gaps: int  # Places where packets of the video are missing or marked as damaged.
    scrambled_packets: int  # Of the video; they are left out.
    foreign_packets: int  # Left out because the video went on in another codec.
    foreign_pid: int  # Of the last of those.
    holes: list[tuple[int, int]]  # The timestamps on either side of each loss of several seconds.
    moved_at: int  # The position of the last move.
    def __init__(self, splitter: Splitter, pid: int, is_pinned: bool = False) -> None: ...
    def feed(self, piece: object) -> None: ...  # An empty one ends it, before the splitter's end.
    def take_new_clocks(self) -> list[int]: ...

class Remuxer(TransportStream):
    lost_track: int  # The last PID with audio of the program that is not in the output, or 0.
    def __init__(self, video: TransportTrack, tracks: Iterable[int] | None, position: int, pid: int) -> None: ...
    def tables(self) -> bytes: ...
    def take(self) -> bytes: ...

def coded_pictures(run: Run) -> list[tuple[bytes, tuple[int, int], bool]]: ...

# bindings/decoded.pxi
def block_means(
    plane: object,
    stride: int,
    width: int,
    height: int,
    depth: int,
    block_width: int,
    block_height: int,
    gain: float,
    offset: float,
    means: NDArray[np.uint8],
) -> None: ...
def grid_vectors(vectors: object, fields: bool, motion: NDArray[np.float32], types: NDArray[np.uint8]) -> None: ...

# bindings/lines.pxi
def resample_planes(source: NDArray[np.uint8], target: NDArray[np.uint8]) -> None: ...
def activity_sums(planes: NDArray[np.uint8], lag: int, sums: NDArray[np.int32]) -> None: ...
def quarter_sums(planes: NDArray[np.uint8], sums: NDArray[np.int64]) -> None: ...
def line_sums(planes: NDArray[np.uint8], sums: NDArray[np.int32]) -> None: ...
def colour_bins(
    y: NDArray[np.uint8],
    cb: NDArray[np.uint8],
    cr: NDArray[np.uint8],
    is_rg: bool,
    chroma_bins: int,
    origin: float,
    span: float,
    luma_bins: int,
    bins: NDArray[np.uint8],
) -> None: ...
def intersect_lines(
    bins: NDArray[np.uint8], reach: int, recent: NDArray[np.uint8], common: NDArray[np.uint8]
) -> None: ...

# bindings/regions.pxi
def hsv(
    y: NDArray[np.uint8], cb: NDArray[np.uint8], cr: NDArray[np.uint8], value_floor: int, planes: NDArray[np.uint8]
) -> None: ...
def region_histograms(
    first: NDArray[np.uint8],
    second: NDArray[np.uint8],
    third: NDArray[np.uint8],
    region_of: NDArray[np.uint8],
    first_shares: NDArray[np.uint32],
    places: NDArray[np.uint8],
    groups: NDArray[np.uint8],
    histograms: NDArray[np.uint32],
) -> None: ...
def merge_histograms(fine: NDArray[np.uint32], weights: NDArray[np.uint32], coarse: NDArray[np.uint32]) -> None: ...
def intersect_histograms(ring: NDArray[np.uint32], first: int, lag: int, common: NDArray[np.uint32]) -> None: ...

# bindings/learned.pxi
FEATURES: int
CODING_FEATURE_GROUPS: tuple[int, int, int]
THUMBNAIL_SHAPE: tuple[int, int]
ACTIVATION_BITS: int
WEIGHT_BITS: int
OUTPUT_GROUP: int

class AreaFinder:
    def __init__(self, rows: int, columns: int) -> None: ...
    def push(self, y: NDArray[np.uint8]) -> list[tuple[int, int, int, int, int]]: ...

class Extractor:
    def __init__(self, luma_shape: tuple[int, ...], chroma_shape: tuple[int, ...], margin: int) -> None: ...
    def rows_after(self, frames: int, last: bool) -> int: ...
    def push(
        self,
        y: NDArray[np.uint8] | None,
        cb: NDArray[np.uint8] | None,
        cr: NDArray[np.uint8] | None,
        seconds: NDArray[np.float32] | None,
        picture_type: NDArray[np.uint32] | None,
        bits: NDArray[np.int64] | None,
        types: NDArray[np.uint8] | None,
        motion: NDArray[np.float32] | None,
        quantiser: NDArray[np.uint8] | None,
        features: NDArray[np.float32],
        thumbnails: NDArray[np.uint8],
    ) -> None: ...

class Network:
    def __init__(
        self,
        layers: NDArray[np.int32],
        weights: NDArray[np.int16],
        biases: NDArray[np.int32],
        offsets: NDArray[np.float32],
        scales: NDArray[np.float32],
    ) -> None: ...
    def run(self, rows: NDArray[np.float32], outputs: NDArray[np.float32]) -> None: ...
