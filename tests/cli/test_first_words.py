"""What a newcomer types first: commands without -o, slips, and PySceneDetect's words."""

import os
from pathlib import Path

import pytest
from numbered_video import write_video

from mpegdc.cli.pointers import for_foreign_words

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def film(tmp_path_factory):
    return write_video(tmp_path_factory.mktemp("elsewhere") / "film.mpg", 1)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("command", "first", "second"),
    [
        ("report", "film.html", "film-2.html"),
        ("extract", "film.npz", "film-2.npz"),
        ("thumbnails", "film-thumbnails", "film-thumbnails-2"),
        ("split", "film-shots", "film-shots-2"),
    ],
)
def test_a_default_output_is_named_and_replaces_nothing(command, first, second, film, call):
    status, said, _ = call(command, film)
    assert (status, said.split()[-1], os.listdir()) == (0, first, [first])
    (written,) = Path(first).iterdir() if os.path.isdir(first) else [Path(first)]
    assert written.stat().st_size > 500
    written.write_text("mine")
    assert call(command, film)[1].split()[-1] == second
    assert (written.read_text(), sorted(os.listdir())) == ("mine", sorted([first, second]))


@pytest.mark.parametrize("command", ["report", "extract", "thumbnails", "split"])
def test_a_failure_leaves_no_default_output(command, call, fixtures):
    assert call(command, fixtures / "audio_only.mpg")[:2] == (1, "")
    assert not os.listdir()


@pytest.mark.parametrize(
    ("words", "pointer"),
    [
        ("FILE --sensitivty 0.7", "did you mean --sensitivity?"),
        ("FILE --sens=0.7", "did you mean --sensitivity?"),
        ("FILE -crop 1:1:1:1", "did you mean --crop?"),
        ("split FILE --cpy", "did you mean --copy?"),
        ("scan . -o run --forse", "did you mean --force?"),
        ("FILE --copy", "but of `mpegdc split`"),
        ("split FILE --reel A", "but of `mpegdc FILE`"),
        ("1.png 2.png", "frames/%05d.png"),
        ("FILE cuts.csv", "with -o"),
        ("thumbnail FILE", "`mpegdc thumbnails`"),
        ("thumbnail FILE --count 3", "`mpegdc thumbnails`"),
        ("evaluate a.csv b.csv", "`mpegdc eval`"),
        ("FILE split", "`mpegdc split FILE`"),
        ("FILE split --copy", "`mpegdc split FILE`"),
        (".", "`mpegdc scan`"),
        ("FILE FILE", "`mpegdc scan`"),
        ("-i FILE", "`mpegdc FILE`"),
        ("-i FILE detect-content", "for detect-content, leave it out"),
        ("-i FILE list-scenes -f scenes.csv", "--format shots"),
        ("FILE split-video", "`mpegdc split FILE`"),
        ("save-images FILE", "`mpegdc thumbnails FILE`"),
        ("FILE --threshold 27", "--sensitivity"),
        ("FILE --min-scene-len=1s", "--min-shot-length"),
        ("FILE -o time --sensitivity 7", "from 0 to 1"),
        ("missing.mpg", "no such file"),
    ],
)
def test_a_slip_gets_a_pointer(words, pointer, film, call):
    status, output, message = call(*(film if word == "FILE" else word for word in words.split()))
    assert status and not output and message.count("\n") == 1
    assert pointer in message


def test_a_folder_that_is_named_like_a_file_gets_a_warning(film, call):
    status, _, message = call("thumbnails", film, "--format", "webp", "-o", "%03d.webp")
    assert (status, os.listdir("%03d.webp")) == (0, ["film-001-01.webp"])
    assert "--name" in message


def test_a_video_may_be_named_like_a_slip(film, call):
    for name in ("thumbnail", "time"):
        Path(name).write_bytes(film.read_bytes())
        assert call(name)[0] == 0


def test_every_command_of_pyscenedetect_has_a_pointer_and_a_row_in_the_manual():
    commands = pytest.importorskip("scenedetect._cli").scenedetect.commands
    rows = "".join(
        line.split("|")[1] for line in (DOCS / "pyscenedetect.md").read_text().splitlines() if "| " in line[:2]
    )
    assert len(commands) > 15
    assert [name for name in commands if f"`{name}" not in rows or not for_foreign_words([name])] == []
