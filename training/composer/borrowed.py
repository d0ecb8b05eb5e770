"""Transitions made by FFmpeg's `xfade` filter, so that the composer's own habits are not all there is to learn."""

from fractions import Fraction

import av
import numpy as np

from training.composer.pixels import Pixels, size_of

_WIPES = (
    "wipeleft wiperight wipeup wipedown slideleft slideright slideup slidedown circlecrop rectcrop radial smoothleft "
    "smoothright smoothup smoothdown circleopen circleclose vertopen vertclose horzopen horzclose diagtl diagtr diagbl "
    "diagbr hlslice hrslice vuslice vdslice wipetl wipetr wipebl wipebr squeezeh squeezev hlwind hrwind vuwind vdwind "
    "coverleft coverright coverup coverdown revealleft revealright revealup revealdown"
)
_DISSOLVES = "fade dissolve fadegrays fadefast fadeslow distance pixelize hblur zoomin"
XFADE_KINDS = (
    dict.fromkeys(_WIPES.split(), "wipe")
    | dict.fromkeys(_DISSOLVES.split(), "dissolve")
    | {"fadeblack": "fade", "fadewhite": "fade"}
)
"""Each of the filter's effects, and the nearest of our kinds."""


def xfade(name: str, old: Pixels, new: Pixels) -> Pixels:
    """As many frames as `old` has, all strictly between the two shots."""
    count, (width, height) = len(old), size_of(old)
    graph = av.filter.Graph()
    graph.threads = 1
    layout = f"video_size={width}x{height}:pix_fmt=gbrp:time_base=1/25:frame_rate=25:pixel_aspect=1/1"
    inputs = graph.add("buffer", layout), graph.add("buffer", layout)
    blend, sink = graph.add("xfade", f"transition={name}:duration={(count + 1) / 25}:offset=0"), graph.add("buffersink")
    for number, source in enumerate(inputs):
        source.link_to(blend, 0, number)
    blend.link_to(sink)
    graph.configure()
    for source, pictures in zip(inputs, (old, new), strict=True):
        for number, picture in enumerate((pictures[0], *pictures)):  # the filter's first frame is the old shot alone
            frame = av.VideoFrame.from_ndarray(picture, format="gbrp")
            frame.pts, frame.time_base = number, Fraction(1, 25)
            source.push(frame)
        source.push(None)
    return np.stack([sink.pull().to_ndarray() for _ in range(count + 1)][1:])
