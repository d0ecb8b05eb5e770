"""What a timeline says of the file that it links to. A result does not hold this: it is read from the file."""

import os
from collections.abc import Iterator
from contextlib import closing, suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from mpegdc.errors import Error
from mpegdc.files.safe_text import printable
from mpegdc.files.text_input import as_file_name, as_text
from mpegdc.results.analysis import Analysis


class Sound(NamedTuple):
    channels: int
    sample_rate: int


class Media(NamedTuple):
    """`sounds` has an entry for each audio stream. A file that cannot be read has none, and square pixels.

    `average_rate` is FFmpeg's estimate from the first timestamps, if there are any.
    """

    name: str
    url: str
    sample_aspect: Fraction = Fraction(1)
    sounds: tuple[Sound, ...] = ()
    average_rate: Fraction | None = None


def media_of(analysis: Analysis) -> Media:
    path = as_file_name(analysis.source)
    media = Media(printable(as_text(Path(path).name)), Path(path).absolute().as_uri())
    if not os.path.isfile(path):
        return media

    from mpegdc.readers.container import Container
    from mpegdc.readers.source import Source
    from mpegdc.readers.timestamps import Stamps

    with suppress(Error), closing(Source(path)) as source, closing(Container(source, audio=True)) as container:
        aspect = container.stream.sample_aspect_ratio or container.stream.codec_context.sample_aspect_ratio or 1
        decoders = [stream.codec_context for stream in container.audio_streams]
        rate = None if container.stamps is Stamps.NONE else container.stream.average_rate
        return media._replace(
            average_rate=Fraction(rate.numerator, rate.denominator) if rate else None,
            sample_aspect=Fraction(aspect.numerator, aspect.denominator),
            sounds=tuple(Sound(decoder.layout.nb_channels, decoder.sample_rate) for decoder in decoders),
        )
    return media


def doubts_of_parts(analysis: Analysis) -> Iterator[str]:
    if analysis.parts:
        yield f"an edit list names one file, {analysis.source}: join the parts into one, and link the editor to that"


def doubts_of_link(analysis: Analysis) -> Iterator[str]:
    yield from doubts_of_parts(analysis)
    if not os.path.isfile(as_file_name(analysis.source)):
        yield f"the timeline links to {analysis.source}, which is not a file here, and so it has no sound"
