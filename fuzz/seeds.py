"""Writes the fuzzer's first inputs: the fixtures' beginnings, and the fixtures coded again very small."""

import re
import sys
from itertools import islice
from pathlib import Path

import av

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
MOST_BYTES = 8000
ENCODINGS = {
    "mpeg1": ("mpeg1video", "yuv420p", {}),
    "progressive": ("mpeg2video", "yuv420p", {"intra_vlc": "1", "non_linear_quant": "1", "qmax": "28"}),
    "interlaced": ("mpeg2video", "yuv420p", {"flags": "+ildct+ilme", "alternate_scan": "1"}),
    "studio": ("mpeg2video", "yuv422p", {"flags": "+ildct+ilme"}),
}


def encode(path: Path, container: str, codec: str, pixel_format: str, options: dict[str, str]) -> None:
    with av.open(str(FIXTURES / "interlaced.ts")) as source, av.open(str(path), "w", format=container) as target:
        stream = target.add_stream(codec, rate=25, options={"g": "6", "bf": "2", "qmin": "12", **options})
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.pix_fmt = 48, 32, pixel_format
        for number, frame in enumerate(islice(source.decode(video=0), 30)):
            small = av.VideoFrame.from_ndarray(frame.to_ndarray(width=48, height=32, format="rgb24"))
            small.pts = number
            target.mux(stream.encode(small))
        target.mux(stream.encode())


def as_field_pictures(stream: bytes) -> bytes:
    """No encoder at hand makes field pictures; relabelled frame pictures give the fuzzer a way in."""
    relabelled = bytearray(stream)
    for number, match in enumerate(re.finditer(rb"\x00\x00\x01\xb5[\x80-\x8f]", stream)):
        relabelled[match.end() + 1] = relabelled[match.end() + 1] & ~3 | 1 + number % 2
    return bytes(relabelled)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for fixture in [*FIXTURES.glob("*.m?v"), FIXTURES / "demo.mpg"]:
        (folder / fixture.name).write_bytes(fixture.read_bytes()[:MOST_BYTES])
    for name, (codec, pixel_format, options) in ENCODINGS.items():
        encode(folder / f"{name}.es", codec, codec, pixel_format, options)
        encode(folder / f"{name}.ps", "mpeg" if name == "mpeg1" else "vob", codec, pixel_format, options)
    for name in ("interlaced", "studio"):
        encode(folder / f"{name}.ts", "mpegts", *ENCODINGS[name])
        (folder / f"{name}_fields.es").write_bytes(as_field_pictures((folder / f"{name}.es").read_bytes()))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
