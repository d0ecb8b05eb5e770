import csv
import shutil
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import av
import numpy as np
import pytest

pytest.importorskip("cv2")

from mpegdc.errors import FormatError, OptionError
from training.composer import HARD, PLAIN, TRICKY, Clip, Encoding, Library, compose, encode, find_clips, split_of
from training.composer.__main__ import main
from training.composer.blends import DISSOLVES
from training.composer.disguises import STYLES as DISGUISES
from training.composer.pixels import to_planes
from training.composer.plan import FADES
from training.composer.wipes import DIAGONAL, STRAIGHT, STYLES

SIZE = (64, 48)
DRAWN = Library([], SIZE)


class Colours(Library):
    """Still clips of one colour each, so that any change of picture is the composer's doing."""

    def __init__(self):
        super().__init__([Clip("", level, None, str(level // 80)) for level in range(40, 240, 40)], SIZE)
        self.used = []

    def frames(self, clip):
        self.used.append(clip.source)
        return np.full((400, SIZE[1], SIZE[0], 3), (clip.first, clip.first, 120), np.uint8)


class Patterns(Colours):
    """Stills that can be told apart even when they are graded alike, as some shots of a burst are."""

    def frames(self, clip):
        patches = np.random.default_rng(clip.first).integers(30, 220, (6, 8, 3), np.uint8)
        return np.broadcast_to(patches.repeat(8, 0).repeat(8, 1), (400, SIZE[1], SIZE[0], 3)).copy()


def stills_for(style):
    return Patterns() if style == "burst" else Colours()


def only(transition, **changes):
    changes = {"events": {}, "looks": {}, "shot_seconds": (0.5, 0.5), **changes}
    return replace(PLAIN, transitions={transition: 1} if transition else {}, **changes)


def samples(planes):
    return np.hstack([plane.reshape(len(plane), -1) for plane in planes]).astype(int)


def changes(planes):
    """The frames that differ from the next one."""
    return set(np.flatnonzero(np.diff(samples(planes), axis=0).any(axis=1)).tolist())


def spanned(labels):
    return {frame for label in labels for frame in range(label.pre, label.post)}


def decode(path):
    with av.open(str(path)) as container:
        return np.stack([frame.to_ndarray()[: frame.height] for frame in container.decode(video=0)])


def test_a_seed_decides_the_video():
    (first, labels), (again, same_labels), (other, _) = (compose(DRAWN, seed, 200, SIZE, HARD) for seed in (1, 1, 2))
    assert labels == same_labels
    assert np.array_equal(samples(first), samples(again))
    assert not np.array_equal(first.y, other.y)


@pytest.mark.parametrize(
    "style",
    sorted(
        {"cut", "burst", "black", *FADES, *STYLES, *DISSOLVES, *DISGUISES, "xfade", "sting"} - {"cards", "card-fade"}
    ),
)
def test_nothing_changes_outside_the_labels_and_something_within_each(style):
    planes, labels = compose(stills_for(style), 3, 300, SIZE, only(style))
    changed = changes(planes)
    assert {label.style for label in labels} == {style}
    assert changed <= spanned(labels)
    assert all(changed & spanned([label]) for label in labels)


@pytest.mark.parametrize("looks", [[], ["repeated"], ["telecine"], ["converted"], ["interlaced"], ["held"]])
@pytest.mark.parametrize("style", ["burst", "linear", "fade", "push"])
def test_labels_are_tight_at_any_cadence(style, looks):
    planes, labels = compose(stills_for(style), 4, 300, SIZE, only(style, extremes=0), looks=looks)
    changed = changes(planes)
    assert len(labels) > 2
    assert changed <= spanned(labels)
    for label in labels:
        # A share of a blend's first step can round to nothing, and a push's first row can lie in the other field.
        slack = looks == ["converted"] or (style, looks) == ("push", ["interlaced"])
        assert changed & {label.pre, label.pre + slack}
        assert changed & {label.post - 1, label.post - 1 - slack}
        assert (label.kind == "cut") == (label.post == label.pre + 1)


@pytest.mark.parametrize("looks", [["fade-in", "fade-out"], ["fade-in", "fade-out", "repeated"]])
def test_fades_give_their_colour_and_solid_frames(looks):
    planes, labels = compose(DRAWN, 5, 700, SIZE, only("fade"), looks=looks)
    assert (labels[0].pre, labels[0].solid[0], labels[-1].solid[1], labels[-1].post) == (0, 0, 699, 699)
    assert len({label.colour for label in labels}) > 1
    for label in labels:
        ground = samples(to_planes(np.full((1, 48, 64, 3), label.colour, np.uint8)))
        is_solid = (samples(planes) == ground).all(axis=1)
        assert is_solid[label.solid[0] : label.solid[1] + 1].all()
        assert not is_solid[label.pre if label.pre else label.post]


@pytest.mark.parametrize("style", ["straight", "diagonal", "push", "slide"])
def test_a_wipe_moves_in_its_direction(style):
    planes, labels = compose(Colours(), 6, 600, SIZE, only(style))
    assert len({label.direction for label in labels}) == 4
    for label in labels:
        early = label.pre + (label.post - label.pre) // 3
        gap = sum(abs(plane[early].astype(int) - plane[label.pre])[:: len(plane[0]) // 24, :: len(plane[0]) // 24]
                  for plane in planes)  # fmt: skip
        rows, columns = np.nonzero(gap)
        start = np.sign(np.round([15.5 - columns.mean(), 11.5 - rows.mean()]))
        assert tuple(start) == (STRAIGHT | DIAGONAL)[label.direction]


@pytest.mark.parametrize("event", ["flash", "strobe"])
def test_flashes_are_the_lit_frames(event):
    planes, labels = compose(Colours(), 7, 80, SIZE, only(None, events={event: 1}))
    lit = [frame for label in labels for frame in range(label.pre + 1, label.post)]
    assert {label.kind for label in labels} == {"flash"}
    assert lit == np.flatnonzero((planes.y != planes.y[0]).any(axis=(1, 2))).tolist()


@pytest.mark.parametrize("event", sorted(set(TRICKY.events) - {"flash", "strobe"}))
def test_an_event_changes_the_picture_and_is_no_transition(event):
    quiet, _ = compose(DRAWN, 8, 40, SIZE, only(None, events={event: 0}))
    planes, labels = compose(DRAWN, 8, 40, SIZE, only(None, events={event: 1}))
    assert labels == []
    assert not np.array_equal(samples(quiet), samples(planes))


@pytest.mark.parametrize("style", ["jump", "reframe", "return", "matched", "echo", "flash-cut"])
def test_hard_cuts_can_be_seen(style):
    planes, labels = compose(DRAWN, 9, 400, SIZE, replace(only(style), shot_seconds=(0.8, 0.8)))
    cuts = [label.pre for label in labels if label.style == style]
    assert cuts
    assert np.abs(np.diff(samples(planes), axis=0))[cuts].mean(axis=1).min() > 1


@pytest.mark.parametrize(
    ("style", "effect"), [*DISGUISES.items(), ("swift-push", "push"), ("sting", "sting"), ("linear", None)]
)
def test_a_label_names_its_effect(style, effect):
    _, labels = compose(DRAWN, 9, 60, SIZE, only(style, extremes=0))
    assert {label.effect for label in labels} == {effect}


@pytest.mark.parametrize("look", ["telecine", "interlaced"])
def test_some_cuts_fall_between_the_fields_of_a_frame(look):
    planes, labels = compose(Colours(), 4, 300, SIZE, only("cut"), looks=[look])
    woven = [label.pre + 1 for label in labels if label.style == "fields"]
    assert woven
    for frame in woven:
        assert np.array_equal(planes.y[frame, ::2], planes.y[frame - 1, ::2])
        assert np.array_equal(planes.y[frame, 1::2], planes.y[frame + 1, 1::2])


def test_an_invisible_jump_becomes_a_plain_cut():
    _, labels = compose(Colours(), 10, 200, SIZE, only("jump"))
    assert {label.style for label in labels} == {"cut"}


def test_clips_of_one_source_are_never_joined():
    library = Colours()
    _, labels = compose(library, 11, 600, SIZE, only("cut"))
    assert len(library.used) == len(labels) + 1
    assert all(one != other for one, other in pairwise(library.used))


@pytest.mark.parametrize("frames", [1, 2, 7, 33, 250])
def test_any_length_gives_ordered_labels_within_the_video(frames):
    style = replace(TRICKY, looks=dict.fromkeys(TRICKY.looks, 0.3))
    for seed in range(8):
        planes, labels = compose(DRAWN, seed, frames, (32, 36), style, rate=(12, 25, 30, 60)[seed % 4])
        assert [plane.shape for plane in planes] == [(frames, 36, 32), (frames, 18, 16), (frames, 18, 16)]
        ends = [end for label in labels if label.kind != "flash" for end in (label.pre, label.post)]
        assert [0, *ends, frames - 1] == sorted([0, *ends, frames - 1])
        assert all(0 <= label.pre < label.post < frames for label in labels)


def test_planes_are_studio_range_bt601():
    colours = np.array([(0, 0, 0), (255, 255, 255), (255, 0, 0), (0, 0, 255)], np.uint8)
    planes = to_planes(np.tile(colours[:, None, None], (1, 4, 4, 1)))
    found = np.stack([plane[:, 0, 0] for plane in planes], -1)
    assert found.tolist() == [[16, 128, 128], [235, 128, 128], [81, 90, 240], [41, 240, 110]]


def test_an_unusable_size_is_refused():
    with pytest.raises(OptionError, match="multiples of 4"):
        compose(DRAWN, 0, 10, (66, 48))


@pytest.mark.parametrize(
    "encoding",
    [
        Encoding(),
        Encoding(version=2, rate=Fraction(12), gop=1, b_frames=0),
        Encoding(version=2, rate=Fraction(30000, 1001), interlaced=True, scene_cuts=True),
        Encoding(encoder="mpeg2enc"),
        Encoding(encoder="mpeg2enc", version=2, interlaced=True, scene_cuts=True),
    ],
)
def test_encoding_keeps_each_frame_in_its_place(encoding, tmp_path):
    if encoding.encoder == "mpeg2enc" and not shutil.which("mpeg2enc"):
        pytest.skip("mjpegtools is not installed")
    planes, _ = compose(DRAWN, 12, 50, (64, 64), only("burst"))
    encode(tmp_path / "100%d.mpg", planes, encoding)
    assert np.abs(decode(tmp_path / "100%d.mpg").astype(int) - planes.y).mean(axis=(1, 2)).max() < 4
    assert [path.name for path in tmp_path.iterdir()] == ["100%d.mpg"]


def test_parts_of_a_video_are_clips_with_or_without_a_cache(fixtures, tmp_path):
    clips = [(fixtures / "h264.mp4", 0, 19, "hills"), (fixtures / "h264.mp4", 20, None, "reef")]
    direct, cached = Library(clips, SIZE), Library(clips, SIZE, tmp_path)
    assert [direct.frames(clip).shape for clip in direct.clips] == [(20, 48, 64, 3), (16, 48, 64, 3)]
    for clip in direct.clips * 2:
        assert np.array_equal(direct.frames(clip), cached.frames(clip))
    with pytest.raises(FormatError, match="from frame 36"):
        direct.frames(Clip(fixtures / "h264.mp4", 36, 40, "late"))


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_split_keeps_a_source_on_one_side(codec, tmp_path):
    rows = "".join(f"c{number}\t s{number // 2}\r\n" for number in range(400))
    (tmp_path / "manifest.tsv").write_bytes(f"Clips\r\nID\tSource\r\n\r\n{rows}".encode(codec))
    for number in range(400):
        (tmp_path / f"c{number}.mp4").touch()
    train, test = ({clip.source for clip in find_clips(tmp_path, split)} for split in ("train", "test"))
    assert len(train) + len(test) == len(train | test) == 200
    assert 35 <= len(test) <= 65
    assert {split_of(source) for source in test} == {"test"}


def test_the_command_writes_a_set_that_can_be_scored(fixtures, tmp_path):
    clips, output = tmp_path / "clips", tmp_path / "set"
    clips.mkdir()
    shutil.copy(fixtures / "h264.mp4", clips)
    assert main([str(clips), "-o", str(output), "--videos", "2", "--frames", "300", "--size", "64x48"]) == 0
    videos = list(csv.DictReader((output / "manifest.tsv").read_text().splitlines(), delimiter="\t"))
    assert [len(decode(output / f"{video['id']}.mpg")) for video in videos] == [300, 300]
    assert (output / "v001.csv").read_text().startswith("kind,pre,post,")


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no videos"), (b"", "clip.mpg"), (b"no video", "clip.mpg"), ("audio", "no video")]
)
def test_bad_clips_get_one_line(content, cause, fixtures, tmp_path, capsys):
    if content is not None:
        (tmp_path / "clip.mpg").write_bytes(
            (fixtures / "audio_only.mpg").read_bytes() if content == "audio" else content
        )
    assert main([str(tmp_path), "-o", str(tmp_path / "set"), "--size", "64x48"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_stray_frame_is_a_shot_between_two_cuts():
    _, labels = compose(Patterns(), 3, 300, SIZE, only("stray"))
    lengths = [later.pre - label.pre for label, later in pairwise(labels) if label.style == "stray"]
    assert lengths and set(lengths) <= {1, 2}


@pytest.mark.parametrize("seed", range(6))
def test_a_sweep_ends_on_another_picture_without_a_jump(seed):
    planes, labels = compose(DRAWN, seed, 80, SIZE, only(None, shots={"still": 1}, events={"sweep": 1}))
    frames = samples(planes)
    assert labels == []
    assert np.abs(frames[-1] - frames[0]).mean() > np.abs(np.diff(frames, axis=0)).mean(axis=1).max()
