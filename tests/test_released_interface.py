"""Every name, parameter and flag that the manual of 0.1.0 shows. Later releases may add to these, and change none."""

import inspect
import pkgutil
import re

import pytest

import mpegdc
from mpegdc import errors
from mpegdc.cli import main
from mpegdc.evaluation import evaluate, match, read_labels, score

ANALYSIS = (
    "method='auto', engine='auto', threads=None, sensitivity=0.5, min_shot_length=None, crop=None, start=None, "
    "end=None, video_stream=None, strict=False, progress=None"
)
CALLS = {
    "mpegdc": [
        f"detect(source, *, {ANALYSIS}, per_frame=False)",
        f"stream(source, *, {ANALYSIS})",
        "open(source, *, engine='auto', threads=None, video_stream=None, strict=False, batch_size=None)",
        "load(path)",
        "Analysis.export(self, format, **options)",
        "Analysis.save(self, path)",
        "Transition(kind, pre, post, confidence=1.0, colour=None, solid=None, direction=None, mix=())",
        "Shot(start, end, pure_start, pure_end, start_time, end_time)",
        "Flash(first, last)",
        "VideoInfo(codec, container, width, height, frame_rate)",
    ],
    "mpegdc.transitions": [
        "Transition(kind, pre, post, confidence=1.0, colour=None, solid=None, direction=None, mix=())",
    ],
    "mpegdc.evaluation": [
        "evaluate(reference, results, *, run=None, skip_missing=False)",
        "match(reference, found, *, same_class=True)",
        "read_labels(path)",
        "score(reference, found)",
    ],
    "mpegdc.detectors.histogram": [
        "histogram_signals(y, cb, cr, *, space='rg', luma=False, lag=1, window=1)",
        "find_cuts_and_wipes(intersections, colours, *, lag=1, cut_threshold=0.38, wipe_threshold=0.58, max_flash=4, "
        "max_length=100)",
        "detect_cuts_and_wipes(y, cb, cr, *, space='rg', luma=False, lag=1, window=1)",
    ],
    "mpegdc.detectors.dissolve": [
        "dissolve_signals(y, cb, cr, *, luma=False)",
        "d_squared(first, second)",
        "d_squared_at_lag(sums, *, lag=5)",
        "find_dissolves(sums, variance, centre_variance, *, lag=5, threshold=0.15, max_length=100)",
        "detect_dissolves(y, cb, cr, *, lag=5, luma=False)",
    ],
    "mpegdc.detectors.fade": [
        "fade_signals(y, cb, cr, *, border=0)",
        "second_difference(variance)",
        "find_fades(mean, variance, cb, cr, *, quarters=3, min_length=3, max_gap=3, max_hold=125, tolerance=1.0)",
        "detect_fades(y, cb, cr, *, quarters=3, border=0)",
    ],
    "mpegdc.detectors.wipe": [
        "wipe_signals(y, cb, cr)",
        "edge_activity(first, second, *, band=0.15)",
        "find_wipes(sk1, sk2, sw1, sw2, colours, *, band=0.15, threshold=0.63, colour_threshold=0.2, max_length=100)",
        "detect_wipes(y, cb, cr, *, band=0.15)",
    ],
    "mpegdc.detectors.multiscale": [
        "multiscale_signals(y, cb, cr, *, sides=(4, 4, 2, 2, 1, 1), luma_step=32, chroma_step=16, chroma_bins=5, "
        "suppressed=0.25, suppressed_weight=0.1)",
        "product_curves(differences)",
        "adaptive_thresholds(curves, *, window=1024)",
        "find_multiscale(differences, tone, *, window=1024, factor=1.0, reach=60, max_hold=125)",
        "detect_multiscale(y, cb, cr)",
    ],
    "mpegdc.detectors.fourier": [
        "fourier_signals(y, cb, cr, *, bins=(6, 3, 8))",
        "gradual_curve(differences, *, sigma=3)",
        "find_candidates(curve, *, window=7, mu=5, max_length=160)",
        "candidate_shapes(curve, first, last, *, order=4)",
        "template_differences(shapes, templates)",
        "default_templates()",
        "find_fourier(differences, tone, *, sigma=3, window=7, mu=5, order=4, tolerance=0.17, templates=None, "
        "factor=1.0, max_length=160, max_hold=125)",
        "detect_fourier(y, cb, cr)",
    ],
    "mpegdc.features.grid": ["to_grid(y, cb, cr, shape=(24, 32))"],
    "mpegdc.features.lines": ["line_families(shape=(24, 32))"],
    "mpegdc.features.regions": [
        "region_histograms(planes, regions, axes, *, out=None)",
        "coarsen(histograms, side, *, out=None)",
    ],
}

# The manual unpacks these, so their order is part of them.
TUPLES = {
    "mpegdc.detectors.histogram:HistogramSignals": "intersections colours",
    "mpegdc.detectors.dissolve:DissolveSignals": "sums variance centre_variance",
    "mpegdc.detectors.fade:FadeSignals": "mean variance cb cr",
    "mpegdc.detectors.wipe:WipeSignals": "sk1 sk2 sw1 sw2 colours",
    "mpegdc.detectors.multiscale:MultiscaleSignals": "differences tone",
    "mpegdc.detectors.multiscale:Curves": "abrupt gradual",
    "mpegdc.detectors.fourier:FourierSignals": "differences tone",
    "mpegdc.detectors.fourier:Candidates": "first rise fall last",
    "mpegdc.features.lines:LineFamilies": "columns rows diagonals antidiagonals",
}

READING = "-q --quiet --engine --threads --stream --strict"
DETECTION = f"{READING} --method --sensitivity --min-shot-length --crop --start --end"
METHODS = "auto histogram dissolve fade wipe multiscale fourier"
FORMATS = (
    "table json jsonl csv frames qpfile zones ffmpeg-keyframes svt-keyframes av1an trecvid master-shots scenedetect "
    "edl otio ffmetadata webvtt"
)
FLAGS = {
    "--help-all": f"--version -o --output -f --format --min-keyint --max-keyint --zone-bitrate --per-frame {DETECTION} "
    f"{FORMATS} {METHODS}",
    "extract --help": f"-o --output --arrays --compress {READING}",
    "scan --help": f"-o --output -f --format --list --run --force --timeout --scheduler {DETECTION}",
    "eval --help": "-o --output -f --format --run --skip-missing -q --quiet",
    "report --help": f"-o --output --video --labels {DETECTION}",
    "thumbnails --help": f"-o --output --video --count --width --height --png {DETECTION}",
    "split --help": f"-o --output --video --copy --pure --container --crf --preset {DETECTION}",
}


def missing(thing, names):
    return [name for name in names.split() if not hasattr(thing, name)]


@pytest.mark.parametrize(("module", "call"), [(module, call) for module, calls in CALLS.items() for call in calls])
def test_a_released_call_still_works(module, call):
    name, _, parameters = call.removesuffix(")").partition("(")
    released = inspect.signature(eval(f"lambda {parameters}: None")).parameters
    present = inspect.signature(pkgutil.resolve_name(f"{module}:{name}")).parameters

    for parameter in released.values():
        assert (present[parameter.name].kind, present[parameter.name].default) == (parameter.kind, parameter.default)
    positional = [name for name, parameter in released.items() if parameter.kind == parameter.POSITIONAL_OR_KEYWORD]
    assert list(present)[: len(positional)] == positional
    assert all(present[name].default is not inspect.Parameter.empty for name in present.keys() - released.keys())


@pytest.mark.parametrize(("name", "fields"), TUPLES.items())
def test_a_released_tuple_keeps_its_fields(name, fields):
    assert list(pkgutil.resolve_name(name)._fields) == fields.split()


def test_the_released_attributes(fixtures):
    with mpegdc.open(fixtures / "odd_size.m1v") as video:
        batch = next(iter(video))
    assert isinstance(video, mpegdc.Video) and isinstance(batch, mpegdc.Batch)
    assert not missing(video, "name info engine time_base progress warnings")
    assert not missing(batch[0:1], "start y cb cr motion macroblock_type quantiser predicted bits picture_type")
    assert not missing(batch, "damage time ticks durations time_base")
    bits = "INTRA FORWARD BACKWARD CODED SKIPPED FIELD_MOTION FIELD_DCT CONCEALED"
    assert [mpegdc.MacroblockType[name] for name in bits.split()] == [1, 2, 4, 8, 16, 32, 64, 128]

    analysis = mpegdc.detect(fixtures / "odd_size.m1v")
    assert not missing(analysis, "transitions shots flashes warnings frames start end source info engine method")
    assert not missing(analysis, "per_frame timeline")
    assert not missing(analysis.timeline, "time frame_at nearest_frame")

    labels = read_labels(fixtures / "demo.csv")
    assert score(labels, labels.transitions).cuts.f1 == 1
    assert not match(labels, labels.transitions).misses
    assert evaluate(fixtures / "demo.csv", fixtures / "demo.csv").total.graduals.recall == 1


def test_the_released_errors():
    assert mpegdc.Error is errors.Error
    bases = {"FileError": OSError, "MissingFileError": OSError}
    bases |= dict.fromkeys(["FormatError", "DamageError", "LimitError", "OptionError"], ValueError)
    for name, base in bases.items():
        assert issubclass(getattr(errors, name), mpegdc.Error) and issubclass(getattr(errors, name), base)


@pytest.mark.parametrize(("words", "flags"), FLAGS.items())
def test_a_command_keeps_its_released_flags(words, flags, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "1000")
    with pytest.raises(SystemExit) as ending:
        raise SystemExit(main(words.split()))
    assert ending.value.code == 0
    assert set(flags.split()) <= set(re.findall(r"[\w-]+", capsys.readouterr().out))
