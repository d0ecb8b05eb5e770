"""Label files as people save them, as TRECVID published them, and as nobody should write them."""

import codecs
import json

import pytest

from mpegdc.errors import FormatError, LimitError, MissingFileError
from mpegdc.evaluation import Label, read_labels
from mpegdc.limits import MAX_LABEL_FILE_BYTES, MAX_OVERLAPPING_LABELS

PLAIN = "kind,pre,post\ncut,99,100\ndissolve,1200,1221\n"
XML = """<!DOCTYPE refSeg SYSTEM "shotBoundaryReferenceSegmentation.dtd">
<refSeg src="café.mpg" creationMethod="MANUAL" totalFNum="2000">
<trans type="CUT" preFNum="99" postFNum="100"/>
<trans type="DIS" preFNum="1200" postFNum="1221"/>
</refSeg>"""
EXPECTED = (Label("cut", 99, 100), Label("dissolve", 1200, 1221))


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "labels"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_labels(path)

    return read


SAVED_FORMS = {
    "plain": PLAIN,
    **{name: PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "marked big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    **{f"lines end in {end!r}": PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"between cells {between!r}": PLAIN.replace(",", between) for between in (";", "\t", "|", "  ", " , ")},
    "upper case": PLAIN.upper(),
    "blank rows": "\n,,\n" + PLAIN.replace("\n", "\n\n,,\n"),
    "title": "Labels, second pass; checked\n\n" + PLAIN,
    "title in a code page": "Schnittliste für Köln\n".encode("cp1252") + PLAIN.encode(),
    "Excel's hint": "sep=;\n" + PLAIN.replace(",", ";"),
    "comments and a footer": '# a " quote\n' + PLAIN + "# cut,5,6\nChecked twice\nTotal,2\n",
    "no header": PLAIN.partition("\n")[2],
    "more columns, in another order": 'n,post,Type,note,pre\n1,100,CUT,"a, b",99\n2,1221,DIS,,1200\n',
    "spreadsheet numbers": 'kind,pre,post\ncut,99.0,100.00\ndissolve,"1,200",1.221\n',
    "decimals and exponents": "kind,pre,post\n-,frame,frame\ncut,99.000,100.000\ndissolve,1.2E+03,1221.000000\n",
    "joined files, out of order": "\ufeffkind,pre,post\ndissolve,1200,1221\n\ufeffkind,pre,post\ncut,99,100\n",
    "xml": XML,
    "xml in another case": XML.replace("preFNum", "PREFNUM").replace("CUT", " cut "),
    "xml with a stale declaration": f'\n<?xml version="1.0" encoding="UTF-8"?>{XML}'.encode("utf-16"),
    "json": json.dumps({"transitions": [vars(label) for label in EXPECTED]}).encode("utf-16"),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_every_saved_form_reads_the_same(read, form):
    labels = read(SAVED_FORMS[form])
    assert (labels.transitions, labels.warnings) == (EXPECTED, ())


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "cp850"])
def test_xml_names_its_video(read, encoding):
    labels = read(f'<?xml version="1.0" encoding="{encoding}"?>{XML}'.encode(encoding))
    assert (labels.video, labels.frames) == ("café.mpg", 2000)


def test_ignore_and_other_rows(read):
    labels = read("kind,pre,post\nignore,5,30\nother,40,60\n")
    assert (labels.transitions, labels.ignored, labels.warnings) == ((Label("other", 40, 60),), ((5, 30),), ())


@pytest.mark.parametrize(
    ("row", "expected", "warning"),
    [
        ("DIS,220,200", [Label("dissolve", 200, 220)], "swapped"),
        ("DIS,16331,1635", [], "left out"),
        ("CUT,-7,-6", [], "left out"),
        ("CUT,50,50", [Label("cut", 50, 51)], "both 50"),
        ("CUT,50,70", [Label("cut", 50, 70)], "a cut spans"),
        ("ERROR,50,70", [Label("other", 50, 70)], "unknown kind 'ERROR'"),
        ("DIS,60,65\nDIS,50,70", [Label("dissolve", 50, 70), Label("dissolve", 60, 65)], "overlap line 3"),
    ],
)
def test_dirty_entries_give_a_warning(read, row, expected, warning):
    labels = read(f"kind,pre,post\n{row}\n")
    assert list(labels.transitions) == expected
    [message] = labels.warnings
    assert "labels: line 2: " in message and warning in message


def test_warnings_do_not_flood(read):
    labels = read("kind,pre,post\n" + "".join(f"odd,{frame},{frame + 1}\n" for frame in range(500)))
    assert len(labels.warnings) == 21 and labels.warnings[-1].endswith("480 more faults")


def test_real_references(shared):
    for path in sorted((shared / "trecvid").glob("*.xml")):
        labels = read_labels(path)
        assert len(labels.transitions) == path.read_text().count("<trans ")
        assert len(labels.warnings) == (4 if path.name == "ref_bor12.xml" else 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (b"\0\0\1\xba" + bytes(range(256)), "not a text file"),
        ("kind,start,length\ncut,99,1\n", "no header"),
        ("kind,pre,post\ncut,3.96,4.00\n", "line 2: pre must be a frame number, not '3.96'"),
        ("kind,pre,post\ncut,99\n", "line 2: post must be"),
        ("kind,pre,post\ncut;99;100\n", "line 2: pre must be"),
        ("kind,pre,post\ncut,1,200,1,201\n", "line 2: more numbers than headings"),
        ("kind,pre,post\ncut,1," + "9" * 5000, "line 2: post must be"),
        (XML[:-5], "malformed XML"),
        ("<html/>", "neither a TRECVID reference"),
        ('{"a":' * 100_000, "malformed JSON"),
        ('{"schema": 2, "transitions": []}', "schema 2"),
        ('{"transitions": [1]}', "no list of transitions"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "binary",
)
def test_refusals_name_the_file_and_the_cause(read, content, cause):
    with pytest.raises(FormatError, match=f"labels: .*{cause}"):
        read(content)


def test_missing_file(tmp_path):
    with pytest.raises(MissingFileError, match="absent: no such file"):
        read_labels(tmp_path / "absent")


def test_entities_are_not_expanded_and_no_other_file_is_read(read, tmp_path):
    other = tmp_path / "other.dtd"
    other.write_text('<!ENTITY name "from the other file">')
    for declaration in ('<!ENTITY name "text">', f'<!ENTITY name SYSTEM "{other}">', '<!ENTITY % name "text">'):
        with pytest.raises(FormatError, match="entities are not expanded"):
            read(f'<!DOCTYPE refSeg [{declaration}]><refSeg src="&name;"/>')
    assert read(f'<!DOCTYPE refSeg SYSTEM "{other}"><refSeg src="a&amp;b&name;"/>').video == "a&b"


def test_limits(read, tmp_path):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_LABEL_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="large: larger than the limit"):
        read_labels(tmp_path / "large")
    rows = "kind,pre,post\n" + "wipe,0,50\n" * MAX_OVERLAPPING_LABELS
    assert len(read(rows).transitions) == MAX_OVERLAPPING_LABELS
    with pytest.raises(LimitError, match="overlap at one frame"):
        read(rows + "wipe,0,50\n")
