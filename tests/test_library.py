"""What the commands do, as functions of the package."""

import ast
import io
from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest
from edited_videos import cuts_of, video
from numbered_video import HOSTILE_NAMES, analysis_with, number_of, write_video
from shot_files import frames_in, numbers_in

import mpegdc
from mpegdc.errors import MissingFileError, OptionError


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return write_video(tmp_path_factory.mktemp("library") / "film.mpg", 30)


@pytest.fixture
def analysis(film):
    return analysis_with(film, [10, 11])


def names(paths):
    return [path.name for path in paths]


def test_the_stub_has_the_names_of_the_package():
    stub = ast.parse(Path(mpegdc.__file__).with_suffix(".pyi").read_text())
    imported = {
        alias.name: node.module for node in stub.body if isinstance(node, ast.ImportFrom) for alias in node.names
    }
    assert imported == {"errors": "mpegdc"} | {name: getattr(mpegdc, name).__module__ for name in mpegdc.__all__}


def test_split_follows_a_correction_and_returns_its_files(analysis, tmp_path):
    del analysis.transitions[0]
    paths = mpegdc.split(analysis, tmp_path / "new" / "clips", preset="ultrafast", threads=1)
    assert paths == [tmp_path / "new" / "clips" / f"film-00{number}.mp4" for number in (1, 2)]
    assert [numbers_in(path) for path in paths] == [list(range(11)), list(range(11, 30))]


def test_pictures_are_arrays_of_the_right_frames(analysis):
    def numbers(*shots, **options):
        return [
            (shot.start, [number_of(av.VideoFrame.from_ndarray(rgb, "rgb24")) for rgb in arrays])
            for shot, arrays in mpegdc.pictures(analysis, *shots, **options)
        ]

    assert numbers(count=2) == [(0, [2, 7]), (10, [10, 10]), (11, [15, 25])]
    assert numbers(analysis.shots[2]) == [(11, [20])]
    assert numbers(analysis.shots[::-2]) == [(0, [5]), (11, [20])]
    (_, (rgb,)), *_ = mpegdc.pictures(analysis, width=64)
    assert (rgb.shape, rgb.dtype) == ((48, 64, 3), np.uint8)
    with pytest.raises(OptionError, match=r"analysis\.shots"):
        mpegdc.pictures(analysis, 2)


def test_webp_has_the_colours_of_png(tmp_path):
    (tmp_path / "a.mpg").write_bytes(video("mpeg", stamps=range(4)))
    analysis = analysis_with(tmp_path / "a.mpg")
    (webp,), (png,) = (mpegdc.thumbnails(analysis, tmp_path / kind, format=kind, width=101) for kind in ("webp", "png"))
    assert webp.name == "a-001-01.webp" and webp.read_bytes()[8:12] == b"WEBP"
    ours, true = (frames_in(path)[0].to_ndarray(format="rgb24").astype(int) for path in (webp, png))
    assert np.median(np.abs(ours - true)) <= 3


def test_a_template_names_the_files(analysis, tmp_path):
    paths = mpegdc.thumbnails(analysis, tmp_path, name="{time} {video} #{shot:01} f{frame}")
    assert names(paths)[1:] == ["00-00-00.400 film #2 f000010.jpg", "00-00-00.440 film #3 f000011.jpg"]
    del analysis.transitions[1]
    with pytest.warns(RuntimeWarning, match="still holds 1 file .*#3"):
        mpegdc.thumbnails(analysis, tmp_path, name="{time} {video} #{shot:01} f{frame}")


@pytest.mark.parametrize(
    "name",
    [
        *("../{shot}", "/tmp/{shot}", "a\\{shot}", "C:{shot}", "{shot}\n", "{shot:/>9}"),
        *("{video.__class__}{shot}", "{scene}", "$SCENE_NUMBER", "{video}", "{shot}.png", "{shot}" + "x" * 300),
    ],
)
def test_a_template_cannot_lead_out_of_the_folder_or_lose_files(name, analysis, tmp_path):
    with pytest.raises(OptionError, match="the name"):
        mpegdc.thumbnails(analysis, tmp_path / "out", name=name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("source", [*HOSTILE_NAMES, "..", "a\\..\\b.mpg", "{shot}.mpg"])
def test_nor_can_a_video_s_name(source, analysis, film, tmp_path):
    analysis.source = source
    paths = mpegdc.thumbnails(analysis, tmp_path, video=film, width=16)
    assert sorted(tmp_path.iterdir()) == paths


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (mpegdc.thumbnails, {"count": 0}),
        (mpegdc.thumbnails, {"count": 2, "name": "{shot}"}),
        (mpegdc.thumbnails, {"format": "gif"}),
        (mpegdc.thumbnails, {"width": 1.5}),
        (mpegdc.split, {"copy": True, "crf": 20}),
        (mpegdc.split, {"preset": "quick"}),
        (mpegdc.split, {"container": "avi"}),
        (mpegdc.split, {"video": io.BytesIO()}),
    ],
)
def test_a_wrong_option_is_refused_before_anything_is_written(function, options, analysis, tmp_path):
    with pytest.raises(OptionError):
        function(analysis, tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_a_missing_video_or_analysis_is_explained(film, tmp_path):
    with pytest.raises(OptionError, match=r"mpegdc\.detect"):
        mpegdc.split(film, tmp_path)
    with pytest.raises(MissingFileError, match="video="):
        mpegdc.thumbnails(mpegdc.detect(io.BytesIO(film.read_bytes())), tmp_path)


def test_the_report_is_the_command_s(analysis, call, tmp_path):
    analysis.save(tmp_path / "a.json")
    assert call("report", tmp_path / "a.json", "-o", tmp_path / "command.html") == (0, "", "")
    page = mpegdc.report(analysis, tmp_path / "function.html")
    assert page.read_text() == (tmp_path / "command.html").read_text()
    with pytest.raises(OptionError, match="this is an input"):
        mpegdc.report(mpegdc.load(tmp_path / "a.json"), tmp_path / "a.json")


def test_a_scan_gives_records_and_the_command_resumes_it(call, tmp_path):
    (tmp_path / "good.mpg").write_bytes(video("mpeg", stamps=range(30), cuts=[15]))
    (tmp_path / "bad.mpg").write_bytes(b"nothing")
    with pytest.warns(RuntimeWarning, match=r"bad\.mpg"):
        bad, good = mpegdc.scan(tmp_path.glob("*.mpg"), tmp_path / "run", end=Fraction(1), threads=1)
    assert bad.error and not bad.result
    assert (good.frames, cuts_of(mpegdc.load(good.result))) == (25, [15])
    assert "1 result kept" in call("scan", good.video, "-o", tmp_path / "run", "--end", "1s")[2]


def test_a_scan_joins_each_dvd_title_or_the_files_named(tmp_path):
    data = video("mpeg", stamps=range(30), cuts=[15])
    middle = len(data) // 4096 * 2048
    files = {"VTS_01_0.VOB": data, "VTS_01_1.VOB": data[:middle], "VTS_01_2.VOB": data[middle:], "VTS_02_1.VOB": data}
    for name, content in (files | {"z.part": data[:middle], "a.part": data[middle:]}).items():
        (tmp_path / name).write_bytes(content)
    records = mpegdc.scan(tmp_path, tmp_path / "run", join=True, threads=1)
    records += mpegdc.scan([tmp_path / "z.part", tmp_path / "a.part"], tmp_path / "named", join=True, threads=1)
    assert [Path(record.video).name for record in records] == ["VTS_01_0.VOB", "VTS_01_1.VOB", "VTS_02_1.VOB", "z.part"]
    assert {(record.frames, record.cuts, record.warnings) for record in records} == {(30, 1, 0)}
    assert len(mpegdc.load(records[1].result).parts) == 2
