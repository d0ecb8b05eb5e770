import csv
import io
from itertools import islice

import av
import numpy as np
import pytest
from drawn_shots import blend, joined, solid, spans, still, wipe

import mpegdc
from mpegdc.detectors.fade import detect_fades, fade_signals, second_difference

BLACK = (16, 128, 128)

# Alattar's Table 1: frames, fade-ins, fade-outs and cuts.
TABLE_1 = {
    "All": (485, [(0, 9)], [(85, 99), (149, 153), (234, 253), (296, 320), (376, 387), (459, 484)], []),
    "King": (376, [(0, 7), (160, 181)], [(66, 79), (215, 232), (304, 311), (360, 375)], [41, 132, 249]),
}


def fade(colour=BLACK, steps=12, hold=5):
    ground = solid(colour)
    halves = blend(still(0), ground, steps), solid(colour, hold), blend(ground, still(1), steps)
    return joined(still(0, 20), *halves, still(1, 20))


def test_variance_spike_and_constant_change_of_luminance():
    steps = 10
    picture = steps * np.random.default_rng(0).integers(0, 25, (3, 1, 24, 32))
    video = joined(0 * picture, blend(0 * picture, picture, steps), picture.repeat(8, axis=1), noise=0)
    mean, variance, _, _ = fade_signals(*video)
    d2, full = second_difference(variance), variance[-1]
    assert np.allclose(variance[: steps + 1], np.outer((np.arange(steps + 1) / steps) ** 2, full))
    assert np.allclose(d2[2 : steps + 1], 2 * full / steps**2)
    assert np.allclose(d2[steps + 1], full * (1 - 2 * steps) / steps**2)
    assert np.allclose(d2[steps + 2 :], 0)
    assert np.allclose(np.diff(mean, axis=0)[:steps], mean[-1] / steps)


@pytest.mark.parametrize(
    ("colour", "rgb"),
    [(BLACK, (0, 0, 0)), ((235, 128, 128), (255, 255, 255)), ((81, 90, 240), (255, 0, 0)), ((97, 128, 128), (94,) * 3)],
)
def test_colour_solid_stretch_and_mix(colour, rgb):
    (found,) = detect_fades(*fade(colour))
    assert (found.kind, found.pre, found.post, found.solid) == ("fade", 19, 47, (31, 35))
    assert found.colour == pytest.approx(rgb, abs=2)
    assert found.mix == pytest.approx(np.interp(range(20, 47), [19, 31, 35, 47], [0, 1, 1, 0]), abs=0.03)


def test_fades_at_both_ends_of_the_file():
    black = solid(BLACK)
    video = joined(solid(BLACK, 4), blend(black, still(0), 10), still(0, 20), blend(still(0), black, 10))
    assert spans(detect_fades(*video)) == [("fade", 0, 13), ("fade", 32, 41)]


def test_a_lone_half_reaches_to_the_cut():
    video = joined(still(0, 20), blend(still(0), solid(BLACK), 10), solid(BLACK, 6), still(1, 20))
    assert spans(detect_fades(*video)) == [("fade", 19, 35)]
    assert spans(detect_fades(*video[:, ::-1])) == [("fade", 19, 35)]


def test_a_long_solid_stretch_is_a_shot():
    first, second = detect_fades(*fade(hold=200))
    assert (first.pre, first.post, second.pre, second.post) == pytest.approx((19, 31, 230, 242), abs=1)


def test_gaps_are_bridged():
    (found,) = detect_fades(*fade()[:, np.arange(67).repeat(3)])
    assert (found.pre, found.post) == pytest.approx((59, 141), abs=2)


def test_a_fade_soon_after_another_in_a_restless_shot():
    restless = still(1, 30) + np.arange(30)[:, None, None] % 2 * (still(1) - 128) * 0.02
    parts = [still(0, 20), blend(still(0), solid(BLACK), 8), restless, blend(still(1), solid(BLACK), 8), still(2, 20)]
    assert [fade.post for fade in detect_fades(*joined(*parts))] == [27, 64]


@pytest.mark.parametrize(("columns", "fades"), [(16, 1), (32, 0)])
def test_three_quarters_of_four_must_fade(columns, fades):
    video = fade()
    video[:, :, :12, :columns] = video[:, :1, :12, :columns]
    assert len(detect_fades(*video)) == fades


def test_bars_do_not_hide_a_fade_to_white():
    video = fade((235, 128, 128))
    video[0, :, :4] = video[0, :, -4:] = 16
    assert spans(detect_fades(*video, border=0.2)) == [("fade", 19, 47)]
    assert detect_fades(*video) == []


def test_cuts_to_black_dissolves_and_a_curtain_are_no_fades():
    parts = [still(0, 20), solid(BLACK, 9), still(1, 20), blend(still(1), still(2), 15), still(2, 20)]
    assert detect_fades(*joined(*parts, wipe(still(2), solid(BLACK), 8, "down"), solid(BLACK, 9))) == []


def drawn_footage(_):
    for seed in range(12):
        y, cb, cr = joined(still(seed, shape=(144, 240)), noise=3)[:, 0]
        crops = [np.s_[:, shift : shift + 176] for shift in np.arange(100) // 4]
        yield [np.vstack([y[crop], *(plane[crop][::2, ::2].reshape(-1, 176) for plane in (cb, cr))]) for crop in crops]


def calm_footage(request):
    folder = request.getfixturevalue("shared") / "shots"
    with open(folder / "manifest.tsv", newline="") as file:
        calm = {row["source"]: row["id"] for row in csv.DictReader(file, delimiter="\t") if is_calm(row["tags"])}
    for name in calm.values():
        with av.open(folder / f"{name}.mp4") as clip:
            frames = islice(clip.decode(video=0), 50)
            pictures = [frame.to_ndarray(width=176, height=144, format="yuv420p") for frame in frames]
        # The tags are approximate, and a clip whose own light changes moves a fade's ends.
        if np.ptp([picture[29:115, 35:141].mean() for picture in pictures]) < 4:
            yield (pictures + pictures[::-1]) * 3


def is_calm(tags):
    return "static" in tags and set(tags.split(",")) <= {"static", "people", "nature", "water", "traffic"}


def as_mpeg1(pictures):
    file = io.BytesIO()
    with av.open(file, "w", format="mpeg") as output:
        stream = output.add_stream("mpeg1video", rate=25, options={"g": "15", "bf": "2", "threads": "1"})
        encoder = stream.codec_context
        encoder.width, encoder.height, encoder.bit_rate = 176, 144, 300_000
        for picture in pictures:
            output.mux(stream.encode(av.VideoFrame.from_ndarray(picture, format="yuv420p")))
        output.mux(stream.encode())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("footage", [drawn_footage, calm_footage])
@pytest.mark.parametrize("sequence", TABLE_1)
@pytest.mark.parametrize("short_by", [0, 1], ids=["range includes both ends", "equations 1 and 2"])
def test_table_1(request, footage, sequence, short_by):
    frames, ins, outs, cuts = TABLE_1[sequence]
    gains = np.ones(frames)
    for first, last in ins + outs:
        ramp = np.arange(last - first + 1) / (last - first + short_by)
        gains[first : last + 1] = ramp if (first, last) in ins else 1 - ramp
    starts = sorted({0, frames, *cuts, *(first for first, _ in ins), *(last + 1 for _, last in outs)})
    shots = zip(np.diff(starts), footage(request), strict=False)
    pictures = [picture for length, shot in shots for picture in shot[:length]]
    black = np.repeat([16.0, 128.0], [144, 72])[:, None]
    faded = (
        (black + gain * (picture - black)).round().astype(np.uint8)
        for gain, picture in zip(gains, pictures, strict=True)
    )

    found = mpegdc.detect(as_mpeg1(faded), method="fade").transitions

    assert len(found) == len(ins + outs)
    for transition, (first, last) in zip(found, sorted(ins + outs), strict=True):
        ends = (first - 1, last + short_by) if (first, last) in ins else (first, last + 1)
        expected = tuple(np.clip(ends, 0, frames - 1))
        assert (transition.pre, transition.post) == pytest.approx(expected, abs=1)
