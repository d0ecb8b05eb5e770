"""Clips hold what their source does: channels, flags, tags, subtitles and HDR. What they cannot hold is told."""

import re
import shutil
import subprocess
import sys
import warnings

import av
import numpy as np
import pytest
from av.sidedata.sidedata import Type
from numbered_video import analysis_with, join, write_video
from shot_files import frames_in, numbers_in
from tones import add_tones, heard, probe, tags_of
from transport_streams import multiplexed

import mpegdc
from mpegdc.readers.side_data import side_data

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")
WAYS = pytest.mark.parametrize("copy", [False, True], ids=["encoded", "copied"])
HOLDS_TIMECODE = int(av.__version__.split(".")[0]) >= 18


def ffmpeg(*words):
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", *map(str, words)], check=True)
    return words[-1]


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return write_video(tmp_path_factory.mktemp("film") / "film.mp4", 48, codec="libx264")


def sound(path, layout, codec="pcm_s16le", seconds=2, **options):
    with av.open(str(path), "w") as output:
        output.mux(add_tones(output, [(codec, layout)], seconds, **options))
    return path


def split(video, cuts=(24,), *, told=(), analysis=None, **options):
    """Returns the clips, after checking that each pattern in `told` matches a warning and that there is no other."""
    shutil.rmtree(folder := video.parent / "clips", ignore_errors=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        clips = mpegdc.split(analysis or analysis_with(video, cuts), folder, threads=1, **options)
    messages = [str(each.message) for each in caught]
    assert len(messages) == len(told), messages
    assert all(map(re.search, told, messages)), messages
    return clips


@WAYS
@pytest.mark.parametrize("layout", ["3.0", "4.0", "quad", "5.1(side)", "6.1", "7.1", "hexadecagonal"])
@pytest.mark.parametrize("container", ["mov", "mkv"])  # Matroska states no layout, only the number.
def test_every_channel_is_kept_in_its_place(film, tmp_path, container, layout, copy):
    tones = sound(tmp_path / "tones.wav", layout)
    video = ffmpeg("-i", film, "-i", tones, "-c", "copy", tmp_path / f"film.{container}")
    is_unnamed = av.__version__.startswith("17.") and container == "mov" and layout in ("6.1", "7.1")
    (track,) = heard(split(video, copy=copy, told=["loses the names of its channels"] * is_unnamed)[1])
    assert track.pitches() == heard(video)[0].pitches()


def test_mp4_is_refused_for_channels_that_it_has_no_place_for(film, tmp_path):
    video = ffmpeg(
        "-i", film, "-i", sound(tmp_path / "tones.wav", "hexadecagonal"), "-c", "copy", tmp_path / "film.mov"
    )
    with pytest.raises(mpegdc.Error, match="choose the container mov or mkv"):
        split(video, container="mp4")


@WAYS
@pytest.mark.parametrize("codec", ["ac3", "aac"])
def test_each_shot_has_its_own_channels(tmp_path, codec, copy):
    parts = []
    for part, layout in enumerate(["stereo", "5.1", "stereo"]):
        pictures = write_video(tmp_path / f"{part}.m2v", 24, first=24 * part)
        tones = sound(tmp_path / f"{part}.wav", layout, seconds=0.96)
        streams = ["-fflags", "+genpts", "-i", pictures, "-i", tones, "-c:v", "copy", "-c:a", codec]
        parts.append(ffmpeg(*streams, tmp_path / f"{part}.ts"))
    video = join(tmp_path / "all.ts", *parts)
    clips = split(video, [24, 48], copy=copy)
    assert [heard(clip)[0].pitches() for clip in clips] == [[400, 600], [400, 600, 800, 100, 1200, 1400], [400, 600]]
    # In one clip, a copy of AAC cannot change.
    (whole,) = split(video, [], copy=copy, told=["changes its rate or channels"] if copy and codec == "aac" else [])
    assert heard(whole)[0].samples.shape[1] == 6


@WAYS
def test_a_dv_tape_changes_its_sample_rate(tmp_path, copy):
    parts = []
    for rate in (32000, 48000):
        tones = sound(tmp_path / f"{rate}.wav", "stereo", seconds=0.5, rate=rate, lowest=2000)
        pictures = ["-f", "lavfi", "-i", "testsrc=s=720x576:d=0.48,format=yuv420p"]
        parts.append(ffmpeg(*pictures, "-i", tones, tmp_path / f"{rate}.dv"))
    told = ["timecode"] if copy and not HOLDS_TIMECODE else []
    clips = split(join(tmp_path / "tape.dv", *parts), [12], copy=copy, told=told)
    assert [heard(clip)[0].pitches() for clip in clips] == [[2000, 2200]] * 2


@pytest.mark.once
@WAYS
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("codec", ["mpeg2video", "libx264"])
def test_a_channel_gets_its_own_audio_wherever_the_tables_are(film, tmp_path, codec, order, copy):
    programmes = []
    for number in (1, 2):
        tones = sound(tmp_path / f"{number}.wav", "mono", lowest=1000 * number)
        pids = ["-mpegts_service_id", number, "-mpegts_start_pid", 256 * number, "-mpegts_pmt_start_pid", 4096 + number]
        coded = ["-map", "0", "-map", "1", "-c:v", codec, "-s", f"{64 * number}x48", *pids, tmp_path / f"{number}.ts"]
        programmes.append((number, 4096 + number, ffmpeg("-i", tones, "-i", film, *coded).read_bytes()))
    data = multiplexed(programmes[::order])
    tables, packets = data[: 3 * 188], data[3 * 188 :]
    late = packets + (b"\x47\x1f\xff\x10" + bytes(184)) * 30_000 + tables
    for name, content in (("first", data), ("late", late)):
        (video := tmp_path / f"{name}.ts").write_bytes(content)
        for stream in (0, 1):
            analysis = mpegdc.detect(video, video_stream=stream)
            clip = split(video, analysis=analysis, copy=copy)[0]
            assert [track.pitches() for track in heard(clip)] == [[1000 * analysis.info.width // 64]]
            assert frames_in(clip)[0].width == analysis.info.width
    video.write_bytes(packets)
    assert heard(split(video, copy=copy, told=["no table says which audio"])[0]) == []


@WAYS
@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_flags_titles_and_tags_are_kept(film, tmp_path, container, copy):
    with av.open(str(tones := tmp_path / "tones.mka"), "w") as output:
        output.mux(add_tones(output, [("aac", "mono")] * 2, 2))
    tags = ["-metadata", "title=A <film>", "-metadata", "creation_time=2020-05-06T07:08:09Z"]
    video = ffmpeg("-i", film, "-i", tones, "-map", 0, "-map", 1, "-c", "copy", *tags, tmp_path / "film.mkv")
    told = probe(split(video, copy=copy, container=container)[1])
    assert (
        tags_of(told["format"]).items() >= {"title": "A <film>", "creation_time": "2020-05-06T07:08:09.000000Z"}.items()
    )
    tracks = [
        (
            tags_of(each)["language"],
            tags_of(each)["handler_name" if container == "mp4" else "title"],
            *map(each["disposition"].get, ("default", "comment")),
        )
        for each in told["streams"][1:]
    ]
    assert tracks == [("eng", "Track 0", 0, 1), ("fra", "Track 1", 1, 0)]


@WAYS
@pytest.mark.parametrize(
    ("options", "tag", "suffix"),
    [
        ("-c:v libx265 -x265-params log-level=none -tag:v hvc1", "hvc1", ".mp4"),
        ("-c:v prores_ks -profile:v 0", "apco", ".mov"),
    ],
)
def test_each_clip_has_its_own_timecode_and_a_copy_the_codecs_tag(film, tmp_path, options, tag, suffix, copy):
    video = ffmpeg("-i", film, *options.split(), "-timecode", "10:00:00:00", tmp_path / "film.mov")
    lacks_timecode = copy and not HOLDS_TIMECODE
    clip = split(video, [30], copy=copy, told=["timecode"] * lacks_timecode)[1]
    stream = probe(clip)["streams"][0]
    assert (stream["codec_tag_string"], clip.suffix) == ((tag, suffix) if copy else ("avc1", ".mp4"))
    assert tags_of(stream).get("timecode") == (None if lacks_timecode else "10:00:01:05")


@WAYS
@pytest.mark.parametrize(("container", "codec"), [("mkv", "srt"), ("mkv", "ass"), ("mp4", "mov_text")])
def test_subtitles_are_cut_to_each_clip(film, tmp_path, container, codec, copy):
    cues = "1\n00:00:00,200 --> 00:00:00,400\nfirst\n\n2\n00:00:00,800 --> 00:00:01,200\nboth\n"
    (tmp_path / "cues.srt").write_text(cues)
    video = ffmpeg(
        "-i", film, "-i", tmp_path / "cues.srt", "-c:v", "copy", "-c:s", codec, tmp_path / f"film.{container}"
    )
    if container == "mkv" and not copy:
        split(video, told=["subtitle track .* is left out; the container mkv would keep it"])
    found = []
    for clip in split(video, copy=copy, container=None if copy else container):
        text = ffmpeg("-i", clip, "-y", tmp_path / "back.srt").read_text()
        found.append(re.findall(r"0(\d,\d)\d\d --> 00:00:0(\d,\d\d)\d\n(?:<.*?>)*(\w+)", text))
    assert found == [[("0,2", "0,40", "first"), ("0,8", "0,96", "both")], [("0,0", "0,24", "both")]]


def test_hdr_and_3d_metadata_outlive_encoding(film, tmp_path):
    display = "master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,50):max-cll=1000,400"
    coding = f"-c:v libx265 -pix_fmt yuv420p12le -color_trc smpte2084 -x265-params log-level=none:{display}"
    video = ffmpeg("-i", film, *coding.split(), "-metadata:s:v", "stereo_mode=left_right", tmp_path / "film.mkv")
    original, frame = frames_in(video)[0], frames_in(clip := split(video)[1])[0]
    assert (frame.format.name, probe(clip)["streams"][0]["color_transfer"]) == ("yuv420p10le", "smpte2084")
    for kind, size in ((Type.MASTERING_DISPLAY_METADATA, 88), (Type.CONTENT_LIGHT_LEVEL, 8), (Type.STEREO3D, 4)):
        assert bytes(side_data(frame)[kind])[:size] == bytes(side_data(original)[kind])[:size]


def test_a_lost_alpha_channel_is_told(film, tmp_path):
    split(ffmpeg("-i", film, "-c:v", "png", "-pix_fmt", "rgba", tmp_path / "film.mov"), told=["alpha channel"])


@pytest.mark.parametrize("container", ["mp4", "mkv"])
def test_a_copy_of_intra_refresh_starts_where_it_can_be_decoded(tmp_path, container):
    video = write_video(tmp_path / "film.mp4", 96, codec="libx264", bf="0", **{"x264-params": "intra-refresh=1:ref=1"})
    shots = [range(0, 26), range(26, 50), range(50, 96)]
    for shot, clip in zip(shots, split(video, [26, 50], copy=True, container=container), strict=True):
        assert numbers_in(clip)[-len(shot) :] == list(shot)


def test_a_pure_copy_tells_of_extra_frames(film, tmp_path):
    video = shutil.copy(film, tmp_path / "film.mp4")
    split(video, [24], copy=True, pure=True)
    split(video, [30], copy=True, pure=True, told=["frames from outside its shot"])


def test_a_frame_for_which_a_neighbour_stands_in_is_told(tmp_path):
    video = write_video(tmp_path / "film.m2v", 24)
    data = bytearray(video.read_bytes())
    b_pictures = [found.start() for found in re.finditer(b"\0\0\1\0", data) if data[found.start() + 5] >> 3 & 7 == 3]
    data[b_pictures[2] + 3] = 0xB2  # The header of frame 4 becomes user data.
    video.write_bytes(data)
    analysis = analysis_with(video, [4, 5])
    assert numbers_in(split(video, analysis=analysis, told=[r"1 frame cannot be decoded \(4\)"])[1]) == [3]
    with pytest.warns(RuntimeWarning, match="a neighbour stands in"):
        list(mpegdc.pictures(analysis))


@pytest.mark.parametrize("transfer", ["smpte2084", "arib-std-b67"])
def test_pictures_of_hdr_are_tone_mapped(fixtures, tmp_path, transfer):
    if "zscale" not in subprocess.run(["ffmpeg", "-filters"], capture_output=True, text=True).stdout:
        pytest.skip("this ffmpeg cannot convert to HDR")
    convert = f"zscale=tin=bt709:pin=bt709:min=170m:t={transfer}:p=bt2020:m=bt2020nc:npl=203,format=yuv420p10le"
    tags = ["-color_trc", transfer, "-color_primaries", "bt2020", "-colorspace", "bt2020nc"]
    video = ffmpeg("-i", fixtures / "demo.mpg", "-frames:v", 10, "-vf", convert, *tags, tmp_path / "hdr.mp4")
    ((_, (mapped,)),) = mpegdc.pictures(analysis_with(video))
    plain = ffmpeg("-i", fixtures / "demo.mpg", "-frames:v", 10, tmp_path / "sdr.mp4")
    ((_, (original,)),) = mpegdc.pictures(analysis_with(plain))
    assert 0.8 < np.ptp(mapped, axis=2).mean() / np.ptp(original, axis=2).mean() < 1.3
    assert abs(mapped.mean() - original.mean()) < 30


@WAYS
def test_a_clip_has_its_part_of_the_chapters(film, tmp_path, copy):
    chapters = [(0, 960, "One"), (960, 1400, "Two"), (1400, 1920, "Three")]
    text = "".join(f"[CHAPTER]\nTIMEBASE=1/1000\nSTART={a}\nEND={b}\ntitle={title}\n" for a, b, title in chapters)
    (tmp_path / "chapters.txt").write_text(";FFMETADATA1\n" + text)
    video = ffmpeg("-i", film, "-i", tmp_path / "chapters.txt", "-c", "copy", tmp_path / "film.mkv")
    found = []
    for clip in split(video, copy=copy):
        with av.open(str(clip)) as container:
            found.append(
                [(float(each["start"] * each["time_base"]), each["metadata"]["title"]) for each in container.chapters()]
            )
    assert found == [[(0, "One")], [(0, "Two"), (pytest.approx(0.44), "Three")]]


def test_a_program_that_decoded_channels_in_an_unusual_order_ends_well(film, tmp_path):
    video = ffmpeg("-i", film, "-i", sound(tmp_path / "tones.wav", "6.1"), "-c", "copy", tmp_path / "film.mov")
    code = """if True:
        import sys, av
        from mpegdc.footage.audio_forms import safe_frame
        with av.open(sys.argv[1]) as container:
            print({safe_frame(frame).layout.nb_channels for frame in container.decode(audio=0)})
    """
    assert subprocess.check_output([sys.executable, "-c", code, video], text=True).strip() == "{7}"
