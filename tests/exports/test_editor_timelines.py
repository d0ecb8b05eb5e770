"""Source timecode, reels and sound in the formats for editors, read back with OpenTimelineIO's adapters."""

import os
from dataclasses import replace
from fractions import Fraction
from urllib.parse import unquote_to_bytes, urlparse
from xml.etree import ElementTree

import pytest
from edit_lists import FRAMES, RATES, STARTS, TRANSITIONS, clip_ranges
from numbered_video import HOSTILE_NAMES, NTSC, analysis_with, made_analysis, write_video

from mpegdc.files.safe_text import printable
from mpegdc.results.formats import doubts
from mpegdc.results.transitions import Transition

otio = pytest.importorskip("opentimelineio")
ADAPTERS = {"edl": "cmx_3600", "otio": "otio_json", "fcpxml": "fcpx_xml", "fcp7": "fcp_xml"}
SHOTS = list(zip(STARTS, [*STARTS[1:], FRAMES], strict=True))
CUT = [Transition("cut", 49, 50)]


def read(analysis, format, **options):
    if ADAPTERS[format] not in otio.adapters.available_adapter_names():
        pytest.skip(f"the adapter {ADAPTERS[format]} is not installed")
    rate = {"rate": float(analysis.info.frame_rate)} if format == "edl" else {}
    found = otio.adapters.read_from_string(analysis.export(format, **options), ADAPTERS[format], **rate)
    return found[0] if format == "fcpxml" else found


def stamped(analysis, timecode):
    return replace(analysis, info=replace(analysis.info, timecode=timecode))


@pytest.mark.parametrize("format", ADAPTERS)
def test_clips_are_at_the_sources_timecode_unless_another_is_given(format):
    analysis = stamped(made_analysis(75, CUT, start=10), "10:00:00:00")
    assert clip_ranges(read(analysis, format)) == [(900010, 900050), (900050, 900075)]
    timeline = read(analysis, format, timecode="00:00:04:00")
    assert clip_ranges(timeline) == [(110, 150), (150, 175)]
    if format in ("otio", "fcp7"):
        assert (timeline.global_start_time.value, timeline.duration().value) == (110, 65)


@pytest.mark.parametrize(
    ("timecode", "mode", "cut"),
    [
        ("00:00:59;00", "DROP", "00:01:00;22"),
        ("00:00:59:00", "NON-DROP", "00:01:00:20"),
        ("01:09:59;00", "DROP", "01:10:00;20"),
    ],
)
def test_the_source_decides_on_drop_frame(timecode, mode, cut):
    lines = stamped(made_analysis(75, CUT, rate=NTSC), timecode).export("edl").splitlines()
    assert (lines[1], lines[3].split()[4:]) == (f"FCM: {mode} FRAME", [timecode, cut] * 2)


def test_a_given_timecode_is_saved_and_a_reel_is_read_back(call, tmp_path):
    made_analysis(75, CUT).save(tmp_path / "a.json")
    assert call(tmp_path / "a.json", "--timecode", "10:00:00:00", "-o", tmp_path / "b.json")[0] == 0
    assert (
        "001  A001     V     C        10:00:00:00 10:00:02:00"
        in call(tmp_path / "b.json", "-f", "edl", "--reel", "A001")[1]
    )
    timeline = read(made_analysis(75, CUT), "edl", reel="A001")
    assert [clip.metadata["cmx_3600"]["reel"] for clip in timeline.find_clips()] == ["A001"] * 2
    assert "8 characters" in call(tmp_path / "b.json", "-f", "edl", "--reel", "A001_C002")[2]


@pytest.mark.parametrize("rate", [*RATES, Fraction(2997, 100)])
def test_final_cut_7_has_a_clip_per_shot_at_the_exact_rate(rate):
    timeline = read(made_analysis(FRAMES, TRANSITIONS, rate=rate), "fcp7")
    assert clip_ranges(timeline) == SHOTS
    assert timeline.duration().rate == pytest.approx(float(NTSC if rate == Fraction(2997, 100) else rate), abs=1e-9)
    markers = [marker for clip in timeline.find_clips() for marker in clip.markers]
    assert [marker.name for marker in markers][:2] == ["dissolve, 20 frames", "wipe down, 10 frames"]


def test_final_cut_7_counts_an_odd_rate_at_a_whole_one_and_says_so():
    analysis = made_analysis(100, CUT, rate=Fraction(25, 2))
    assert clip_ranges(read(analysis, "fcp7")) == [(0, 48), (48, 96)]
    assert "12.5 fps" in doubts(analysis, "fcp7", "")[-1]


def test_fcpxml_has_a_clip_per_shot():
    timeline = read(made_analysis(FRAMES, TRANSITIONS), "fcpxml")
    assert clip_ranges(timeline) == SHOTS
    assert [marker.name for marker in timeline.tracks[0][4].markers] == ["fade through #ffffff, 60 frames"]


def test_fcpxml_is_exact_at_ntsc_rates():
    """Read by hand, since the adapter takes 29.97 fps for 29."""
    root = ElementTree.fromstring(
        made_analysis(FRAMES, TRANSITIONS, rate=NTSC).export("fcpxml", timecode="01:00:00;00")
    )

    def frames(element, name):
        return Fraction(element.get(name).removesuffix("s")) * NTSC

    sequence = root.find(".//sequence")
    assert frames(root.find(".//format"), "frameDuration") == 1
    assert (frames(sequence, "tcStart"), frames(root.find(".//asset"), "start")) == (107892, 107892)
    assert sequence.get("tcFormat") == "DF"
    clips = [[frames(clip, name) for name in ("offset", "start", "duration")] for clip in root.iter("asset-clip")]
    assert clips == [[107892 + start, 107892 + start, end - start] for start, end in SHOTS]


@pytest.mark.parametrize("beeps", [None, [0.1]])
def test_the_sources_sound_is_a_track(tmp_path, beeps):
    analysis = analysis_with(write_video(tmp_path / "film.mpg", 20, beeps=beeps), [Transition("dissolve", 5, 10)])
    for format in ("otio", "fcp7"):
        tracks = read(analysis, format).tracks
        assert [track.kind for track in tracks] == ["Video", "Audio"][: 2 if beeps else 1]
        assert all(clip_ranges(track) == [(0, 8), (8, 20)] for track in tracks)
        assert {clip.media_reference.target_url for clip in tracks.find_clips()} == {(tmp_path / "film.mpg").as_uri()}
        assert doubts(analysis, format, "") == []
    asset = ElementTree.fromstring(analysis.export("fcpxml")).find(".//asset")
    assert (asset.get("audioChannels"), asset.get("audioRate")) == (("1", "48000") if beeps else (None, None))
    os.remove(analysis.source)
    assert "no sound" in doubts(analysis, "otio", "")[0]


@pytest.mark.parametrize("format", ["fcpxml", "fcp7"])
@pytest.mark.parametrize("name", HOSTILE_NAMES)
def test_names_stay_text_in_xml(format, name):
    timeline = read(made_analysis(75, CUT, source=f"/films/{name}"), format)
    assert timeline.name == printable(name)
    url = urlparse(timeline.tracks[0][1].media_reference.target_url)
    assert unquote_to_bytes(url.path) == os.fsencode(f"/films/{name}")


def test_an_edl_survives_midnight():
    analysis = stamped(made_analysis(75, [Transition("cut", 9, 10), *CUT]), "23:59:59:00")
    text = analysis.export("edl")
    assert [line.split()[4:] for line in text.splitlines() if line[:3].isdigit()] == [
        ["23:59:59:00", "23:59:59:10", "00:00:00:00", "00:00:00:10"],
        ["23:59:59:10", "24:00:01:00", "00:00:00:10", "00:00:02:00"],
        ["00:00:01:00", "00:00:02:00", "00:00:02:00", "00:00:03:00"],
    ]
    assert [end - start for start, end in clip_ranges(read(analysis, "edl"))] == [10, 40, 25]
    assert ["midnight" in doubt for doubt in doubts(analysis, "edl", text)] == [True]


@pytest.mark.parametrize("events", [999, 1000])
def test_an_edl_warns_past_999_events(events):
    analysis = made_analysis(events, [Transition("cut", frame, frame + 1) for frame in range(events - 1)])
    assert any("999" in doubt for doubt in doubts(analysis, "edl", analysis.export("edl"))) == (events > 999)
