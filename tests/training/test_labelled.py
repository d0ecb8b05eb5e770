import pytest

from mpegdc.errors import FormatError
from training.labelled import Span, read_manifest, read_spans


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8", ","), ("utf-16", "\t"), ("utf-8-sig", ";")])
def test_folders_as_spreadsheets_save_them(tmp_path, encoding, delimiter):
    labels = "Labels\nKind,Pre,Post,Style\nwipe,5,20,Straight\n\nwipe,30,50,iris\nignore,60,70\n"
    for name, text in {"a.csv": labels, "manifest.tsv": "ID,Frames\n\na, 100\n"}.items():
        (tmp_path / name).write_text(text.replace(",", delimiter), encoding, newline="\r\n")
    assert read_manifest(tmp_path) == {"a": 100}
    assert read_spans(tmp_path / "a.csv") == [Span("wipe", 5, 20, True), Span("wipe", 30, 50), Span("ignore", 60, 70)]


@pytest.mark.parametrize("text", ["", "name\tlength\na\t5\n", "id\tframes\na\tmany\n"])
def test_a_bad_manifest_is_named(tmp_path, text):
    (tmp_path / "manifest.tsv").write_text(text)
    with pytest.raises(FormatError, match="manifest"):
        read_manifest(tmp_path)
