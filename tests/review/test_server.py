"""Who gets in, and what the server gives. Every request goes to a server that the test has started."""

import json
from io import BytesIO
from urllib.parse import urlsplit

import av
import pytest
from numbered_video import analysis_with, number_of, write_video
from reviews import FRAMES, ask, extents, serving

import mpegdc
from mpegdc.evaluation import read_labels
from mpegdc.footage.frames import VideoFootage
from mpegdc.results.formats import FORMATS
from mpegdc.review.pictures import Pictures
from mpegdc.review.server import MAX_REQUEST_BYTES

REJECTION = {"action": "reject", "key": "transition 59 60", "revision": 1}


@pytest.fixture(scope="module")
def server(analysis, tmp_path_factory):
    """No test may get an edit through to it."""
    path = tmp_path_factory.mktemp("served") / "result.json"
    with serving(analysis, path) as server:
        yield server
    assert mpegdc.load(path) == analysis


def number_in(jpeg):
    with av.open(BytesIO(jpeg)) as container:
        return number_of(next(container.decode(video=0)))


def test_it_listens_on_the_loopback_address_and_answers_its_user(server):
    host, port = server.server_address
    assert host == "127.0.0.1"
    assert ask(server, "/TOKEN/")[0] == 200
    assert ask(server, "/TOKEN/", Host=f"localhost:{port}", Origin=f"http://localhost:{port}")[0] == 200


@pytest.mark.parametrize("prefix", ["", "/", "/wrong", "/TOKENx", "/x/TOKEN"])
def test_a_request_without_the_token_is_refused(server, prefix):
    for name, body in (("", None), ("frame/3", None), ("edit", REJECTION), ("export", {"format": "json"})):
        status, answer = ask(server, f"{prefix}/{name}", body)
        assert status == 403
        assert server.token.encode() not in answer


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "other.example"},
        {"Host": "other.example:PORT"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(server, header):
    header = {name: value.replace("PORT", str(server.server_address[1])) for name, value in header.items()}
    assert ask(server, "/TOKEN/frame/3", **header)[0] == 403
    assert ask(server, "/TOKEN/edit", REJECTION, **header)[0] == 403


def test_no_file_is_served(server, analysis):
    for name in ("../server.py", "%2e%2e/server.py", "assets/../server.py", "film.mpg", analysis.source, "frame/../1"):
        assert ask(server, f"/TOKEN/{name}") == (404, b"there is no such page")
    assert ask(server, f"/TOKEN/frame/{FRAMES}")[0] == 422


def test_a_request_that_is_too_large_or_malformed_is_refused(server):
    assert ask(server, "/TOKEN/edit", "", Content_Length=str(MAX_REQUEST_BYTES + 1))[0] == 413
    assert ask(server, "/TOKEN/edit", "", Content_Length="-1")[0] == 411
    assert ask(server, "/TOKEN/", Cookie="x" * 40_000, Accept="x" * 40_000)[0] == 431
    for body in ("", "[1]", "{", "[" * 4000, b"\xff"):
        assert ask(server, "/TOKEN/edit", body)[0] == 400
    place = {"action": "add", "kind": "cut", "pre": 4, "post": 5}
    for wrong in ({"action": []}, {"key": {}}, place | {"pre": "4"}, place | {"kind": "x"}, place | {"post": 9}):
        assert ask(server, "/TOKEN/edit", REJECTION | wrong)[0] == 422
    assert ask(server, "/TOKEN/export", {"format": []})[0] == 422


def test_the_address_on_the_browsers_command_line_works_once(server):
    path = urlsplit(server.single_use_address()).path
    assert server.token not in path
    assert [ask(server, path)[0] for _ in range(2)] == [303, 403]


def test_frames_come_by_their_numbers_in_any_order(server):
    for number in [200, 201, 199, 198, 183, 0, 249, 248, 31, 60, 32, 61, 150]:
        assert number_in(ask(server, f"/TOKEN/frame/{number}")[1]) == number
    assert number_in(ask(server, "/TOKEN/thumbnail/123")[1]) == 123


def test_frames_of_a_video_that_only_a_decoder_can_count(tmp_path):
    video = write_video(tmp_path / "film.h264", 70, codec="libx264")
    footage = VideoFootage([str(video)], analysis_with(video), threads=1)
    pictures = Pictures(footage)
    assert [number_in(pictures.jpeg(number, small=number == 69)) for number in (50, 69, 3, 20)] == [50, 69, 3, 20]


def test_every_format_and_the_labels_have_the_corrections(analysis, tmp_path):
    with serving(analysis, tmp_path / "result.json") as server:
        assert ask(server, "/TOKEN/edit", REJECTION)[0] == 200
        request = {"revision": 2, "timecode": "10:00:00:00"}
        files = {
            format: json.loads(ask(server, "/TOKEN/export", request | {"format": format})[1])
            for format in (*FORMATS, "labels")
        }
        stale = json.loads(ask(server, "/TOKEN/export", {"format": "csv", "revision": 1})[1])
    corrected = mpegdc.load(tmp_path / "result.json")
    assert len(corrected.transitions) == 3
    for format in FORMATS.keys() - {"frames"}:
        options = {"timecode": "10:00:00:00"} if "timecode" in FORMATS[format].options else {}
        assert files[format]["text"] == corrected.export(format, **options)
    assert len(files["frames"]["text"].splitlines()) == 1 + FRAMES
    assert len({file["name"] for file in files.values()}) == len(files)
    labels = tmp_path / files["labels"]["name"]
    labels.write_text(files["labels"]["text"])
    assert labels.name == "film.csv"
    assert extents(read_labels(labels)) == extents(corrected)
    assert "another tab" in stale["warnings"][0]
