"""Titles and tags come in any encoding, whatever a container's standard says."""

import io

import av
import numpy as np
import pytest
from made_videos import add_video

import mpegdc
from mpegdc.cli import main


def video_with_latin1_tags(container, codec):
    file = io.BytesIO()
    with av.open(file, "w", format=container) as output:
        output.metadata.update(title="Caf# cr#me", service_name="Caf# cr#me")
        packets = add_video(output, codec)
        sound = output.add_stream("aac", rate=8000, layout="mono")
        for stream in output.streams:
            stream.metadata.update(title="Caf# cr#me", handler_name="Caf# cr#me")
        sound.metadata["language"] = "fra"
        silence = av.AudioFrame.from_ndarray(np.zeros((1, 4096), np.float32), "fltp", "mono")
        silence.sample_rate, silence.pts = 8000, 0
        output.mux([*packets, *sound.encode(silence), *sound.encode()])
    assert b"Caf# cr#me" in file.getvalue()
    return file.getvalue().replace(b"Caf# cr#me", "Café crème".encode("latin-1")).replace(b"fra", b"fr\xe9")


@pytest.mark.parametrize(("container", "codec"), [("matroska", "mpeg2video"), ("mp4", "mpeg4"), ("avi", "mpeg4")])
def test_metadata_in_a_wrong_encoding_stops_no_command(tmp_path, container, codec):
    path = tmp_path / "video"
    path.write_bytes(video_with_latin1_tags(container, codec))
    assert mpegdc.detect(path).shots[-1].end == 12
    for number, command in enumerate([["thumbnails"], ["split"], ["split", "--copy"]]):
        folder = tmp_path / str(number)
        assert main([*command, str(path), "-o", str(folder)]) == 0
        assert list(folder.iterdir())
