import shutil
import subprocess

import av
import pytest

from training import programmes
from training.labelled import read_manifest, read_spans

needs_programs = pytest.mark.skipif(
    not all(map(shutil.which, ("ffmpeg", "ffprobe", "git"))), reason="ffmpeg or git is not installed"
)


def git(folder, *arguments):
    settings = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    return subprocess.check_output(["git", "-C", folder, *settings, *arguments], text=True).strip()


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Runs the command on a repository in which an earlier commit has 20 ever brighter frames, in four pieces."""
    origin = tmp_path / "origin"
    origin.mkdir()
    film = "color=size=64x48:rate=24,geq=lum=30+8*N:cb=128:cr=128,trim=end_frame=20"
    whole = subprocess.check_output(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", film, "-f", "mpegts", "-"])
    size = len(whole) // 4 + 1
    for number, name in enumerate(["init", "part09.ts", "part10.ts", "part11.ts"]):
        (origin / name).write_bytes(whole[number * size : (number + 1) * size])
    git(origin, "init", "-q")
    git(origin, "add", ".")
    git(origin, "commit", "-qm", "Add the pieces")
    commit = git(origin, "rev-parse", "HEAD")
    git(origin, "rm", "-q", "part10.ts")
    git(origin, "commit", "-qm", "Remove a piece")
    monkeypatch.setattr(programmes, "LABELS", tmp_path)

    def make(clone="Owner/Name", flags=(), last=11, listed="other\t5", videos=()):
        git(tmp_path, "clone", "-q", *flags, "origin", f"clones/{clone}")
        row = f"film\tOwner/Name\t{commit}\tinit\tpart%02d.ts\t9\t{last}"
        (tmp_path / "sources.tsv").write_text(f"id\trepo\tcommit\tinit\tpieces\tfirst\tlast\n{row}\n")
        (tmp_path / "manifest.tsv").write_text(f"id\tframes\n{listed}\n")
        chosen = ["--videos", *videos] if videos else []
        programmes.main([str(tmp_path / "clones"), "-o", str(tmp_path / "out"), *chosen])
        with av.open(str(tmp_path / "out" / "film.mp4")) as video:
            (stream,) = video.streams
            codec = stream.codec_context
            assert (codec.name, codec.width, codec.height) == ("h264", 352, 240)
            assert stream.average_rate == 24
            return [round((frame.to_ndarray()[:240].mean() - 30) / 8) for frame in video.decode(stream)]

    return make


@needs_programs
@pytest.mark.parametrize(
    ("clone", "flags"),
    [("Owner/Name", []), ("owner+NAME", ["--bare"]), ("owner/name.git", ["--bare"]), ("Owner+Name/repo", ["--bare"])],
)
def test_every_frame_is_kept_in_order(make, clone, flags):
    assert make(clone, flags) == list(range(20))


@needs_programs
def test_a_listed_video_is_cut_to_its_labels(make):
    assert make(listed="film\t12", videos=["film"]) == list(range(12))


@needs_programs
@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ({"clone": "Owner/Other"}, "no clone of Owner/Name"),
        ({"last": 12}, "part12.ts"),
        ({"last": "many"}, "sources.tsv"),
        ({"listed": "film\t21"}, "20 frames"),
        ({"videos": ["flim"]}, "no video named flim"),
    ],
)
def test_a_fault_is_named_in_one_line_and_leaves_no_file(make, tmp_path, capsys, fault, named):
    with pytest.raises(SystemExit, match="1"):
        make(**fault)
    (line,) = capsys.readouterr().err.splitlines()
    assert named in line
    assert not list(tmp_path.glob("out/*"))


def test_each_labelled_programme_has_a_source_and_labels_that_fit():
    sources = programmes.read_sources(programmes.LABELS / "sources.tsv")
    for name, frames in read_manifest(programmes.LABELS).items():
        assert name in sources
        assert all(0 <= span.pre <= span.post < frames for span in read_spans(programmes.LABELS / f"{name}.csv"))
