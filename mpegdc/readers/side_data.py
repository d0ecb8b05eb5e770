"""A decoded frame's side data, on every version of PyAV."""

from collections.abc import Mapping
from typing import Any

import av
from av.filter import Graph
from av.sidedata.sidedata import SideDataContainer, Type

# FFmpeg numbers its kinds of side data from 0, and has fewer than this.
_MOST_KINDS = 48


def side_data(frame: av.VideoFrame) -> Mapping[Any, Any]:
    """Returns the buffers by their `Type`. `frame.side_data` would keep the frame in memory, by a cycle."""
    try:
        return SideDataContainer(frame)  # type: ignore[call-arg]
    except ValueError:  # PyAV knows fewer kinds than its FFmpeg, and fails on the others.
        unknown = set(range(_MOST_KINDS)) - {kind.value for kind in Type}
        stripped = filtered(frame, *(f"sidedata=mode=delete:type={kind}" for kind in unknown))
        return SideDataContainer(stripped)  # type: ignore[call-arg]


def filtered(frame: av.VideoFrame, *filters: str) -> av.VideoFrame | None:
    """Returns what these filters make of one frame, or None if they drop it."""
    graph = filter_graph(frame.width, frame.height, frame.format.name, (frame.colorspace, frame.color_range), filters)
    graph.push(frame)
    try:
        result = graph.pull()
    except BlockingIOError:
        return None
    assert isinstance(result, av.VideoFrame)
    return result


def filter_graph(width: int, height: int, pixel_format: str, tags: tuple[int, int], filters: tuple[str, ...]) -> Graph:
    """Returns a chain of filters, each written as on FFmpeg's command line. `tags` are the matrix and the range."""
    graph = Graph()
    source = f"video_size={width}x{height}:pix_fmt={pixel_format}:time_base=1/90000:pixel_aspect=1/1"
    nodes = [graph.add("buffer", f"{source}:colorspace={tags[0]}:range={tags[1]}")]
    for step in filters:
        name, _, options = step.partition("=")
        nodes.append(graph.add(name, options or None))
    graph.link_nodes(*nodes, graph.add("buffersink")).configure()
    return graph
