"""The native engine against FFmpeg, on our fixtures and on third-party streams."""

import csv
import os
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from oracle import assert_same, blocks_of, decoded_frames, read_in_plain_c, read_whole

import mpegdc
from mpegdc.readers.batch import MacroblockType

ROOT = Path(__file__).resolve().parents[2]
STREAMS = Path(os.environ.get("MPEGDC_SHARED", ROOT.parent / "shared")) / "streams"
FIXTURES = ["demo.mpg", "odd_size.m1v", "interlaced.ts", "studio_422.m2v", "dual_prime.m2v", "pulldown.m2v"]
FIXTURE_FEATURES = {"interlaced.ts": "field_dct", "dual_prime.m2v": "field_dct,dual_prime", "studio_422.m2v": "422"}


def third_party_streams():
    if not STREAMS.is_dir():
        return {}
    with open(STREAMS / "manifest.tsv", newline="") as manifest:
        return {row["file"]: row for row in csv.DictReader(manifest, delimiter="\t")}


MANIFEST = third_party_streams()
FFMPEG_MISCOUNTS = ("made_d_pictures.m1v", "made_reschange.m2v", "made_timestamps_jump_reschange.ts")
COMPARABLE = FIXTURES + [name for name in MANIFEST if name not in FFMPEG_MISCOUNTS]


def path_of(name):
    return ROOT / "fixtures" / name if name in FIXTURES else STREAMS / name


def features_of(name):
    return (MANIFEST[name]["features"] if name in MANIFEST else FIXTURE_FEATURES.get(name, "")).split(",")


@pytest.mark.parametrize("name", MANIFEST)
def test_frame_counts_and_clean_slices(name):
    frames = read_whole(path_of(name), engine="native")
    assert len(frames["y"]) == int(MANIFEST[name]["coded_frames" if name in FFMPEG_MISCOUNTS else "frames"])
    damaged = np.flatnonzero(frames["damage"])
    if "truncated" in features_of(name):
        assert len(damaged) == 1 and damaged[0] >= len(frames["y"]) - 3
    else:
        assert len(damaged) == 0


def lowres_images(path):
    for frame in decoded_frames(path, lowres="3"):
        yield [np.frombuffer(p, np.uint8).reshape(-1, p.line_size)[: p.height, : p.width].copy() for p in frame.planes]


@pytest.mark.parametrize("name", COMPARABLE)
def test_dc_images_against_a_full_decode(name):
    path, features = path_of(name), features_of(name)
    ours = read_whole(path, engine="native")
    has_fields = "field_dct" in features or "field_pictures" in features
    errors = []
    for index, (frame, lowres) in enumerate(zip(decoded_frames(path), lowres_images(path), strict=True)):
        if ours["damage"][index]:
            continue
        for key, plane, peer in zip(("y", "cb", "cr"), frame.planes, lowres, strict=True):
            blocks = blocks_of(plane)
            truth = blocks.mean(-1)
            visible = np.s_[: truth.shape[0], : truth.shape[1]]
            error = np.abs(ours[key][index][visible] - truth)
            errors.append((error.mean(), np.abs(peer[visible] - truth).mean()))
            field_dct = (ours["macroblock_type"][index] & MacroblockType.FIELD_DCT).any()
            if ours["picture_type"][index] == "I" and not has_fields and not field_dct:
                assert error[(blocks.min(-1) > 0) & (blocks.max(-1) < 255)].max(initial=0) <= 1
    our_error, lowres_error = np.reshape(errors, (-1, 3, 2)).mean(0).T
    assert (our_error <= 1.05 * lowres_error + 0.1).all()
    if "field_pictures" in features or (ours["macroblock_type"] & MacroblockType.FIELD_DCT > 0).mean() > 0.1:
        assert our_error[0] < 0.9 * lowres_error[0]


@pytest.mark.parametrize("name", [name for name in COMPARABLE if name != "flower_fullpel.m1v"])
def test_vectors_equal_ffmpegs(name):
    ours, theirs = (read_whole(path_of(name), engine=engine) for engine in ("native", "pyav"))
    whole = ours["damage"] == 0
    types, motion, exported = ours["macroblock_type"][whole], ours["motion"][whole], theirs["motion"][whole]
    equal = (motion == exported).all((-1, -2))
    if {"field_pictures", "dual_prime"} & set(features_of(name)):
        # FFmpeg leaves a macroblock's only field vector in field lines.
        equal |= (motion == exported * [1, 2]).all((-1, -2)) & (types & MacroblockType.FIELD_MOTION > 0)
    # It takes a skipped macroblock after a field-predicted one for field-predicted too, and doubles its vector.
    doubled = theirs["macroblock_type"][whole] & MacroblockType.FIELD_MOTION > 0
    equal |= (motion * [1, 2] == exported).all((-1, -2)) & doubled & (types & MacroblockType.SKIPPED > 0)
    assert equal.all()
    np.testing.assert_array_equal(ours["picture_type"][whole], theirs["picture_type"][whole])


def test_full_pel_vectors_are_whole_pixels(shared):
    ours, theirs = (read_whole(shared / "streams/flower_fullpel.m1v", engine=engine) for engine in ("native", "pyav"))
    differing = ours["motion"] != theirs["motion"]
    assert differing.any()
    np.testing.assert_array_equal(ours["motion"][differing], 2 * theirs["motion"][differing])


@pytest.mark.parametrize("name", FIXTURES + list(MANIFEST))
def test_every_cpu_level_and_thread_count_agrees(name):
    best = read_whole(path_of(name), engine="native", threads=3, batch_size=7)
    assert_same(read_in_plain_c(path_of(name)), best)


def test_repeated_fields_add_time_not_frames(fixtures):
    frames = read_whole(fixtures / "pulldown.m2v")
    fields = [duration * frames["time_base"] / Fraction(1001, 60000) for duration in frames["durations"].tolist()]
    assert sorted(fields[:2]) == [2, 3]
    assert fields == (fields[:2] * len(fields))[: len(fields)]


def test_a_change_of_size_is_resampled_to_the_first(fixtures, tmp_path):
    first, second = (fixtures / name for name in ("odd_size.m1v", "studio_422.m2v"))
    (tmp_path / "joined.m2v").write_bytes(first.read_bytes() + second.read_bytes())
    joined, before, after = map(read_whole, (tmp_path / "joined.m2v", first, second))
    count = len(before["y"])
    assert joined["y"].shape == (count + len(after["y"]), *before["y"].shape[1:])
    np.testing.assert_array_equal(joined["y"][:count], before["y"])
    for plane in ("y", "cb"):
        np.testing.assert_allclose(joined[plane][count:].mean((1, 2)), after[plane].mean((1, 2)), atol=0.5)
    assert joined["warnings"] == []


@pytest.mark.parametrize("dropped", [1, 2, 4])
@pytest.mark.parametrize("last_header", [b"\0\0\1\xb3", b"\0\0\1\xb8", b"\0\0\1\0"])
def test_a_start_without_an_i_picture_counts_as_in_ffmpeg(fixtures, tmp_path, dropped, last_header):
    data = (fixtures / "odd_size.m1v").read_bytes()
    pictures = [match.start() for match in re.finditer(b"\0\0\1\0", data)]
    (path := tmp_path / "cut.m1v").write_bytes(data[: data.index(last_header)] + data[pictures[dropped] :])
    assert "".join(read_whole(path)["picture_type"]) == "".join(" IPB"[f.pict_type] for f in decoded_frames(path))
    assert len(mpegdc.detect(path).transitions) == 1


def test_coded_bits_add_up_to_the_stream(fixtures):
    path = fixtures / "odd_size.m1v"
    assert 0 <= path.stat().st_size - read_whole(path)["bits"].sum() // 8 <= 4  # But for a sequence end code.
