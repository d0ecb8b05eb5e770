import json

import pytest

from mpegdc.cli import main


def labels(*cuts):
    return "kind,pre,post\n" + "".join(f"cut,{pre},{pre + 1}\n" for pre in cuts)


def segmentation(tag, video, pre):
    return f'<{tag} src="{video}"><trans type="CUT" preFNum="{pre}" postFNum="{pre + 1}"/></{tag}>'


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(contents):
        for name, text in contents.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    return write


@pytest.fixture
def evaluate(capsys):
    def evaluate(*words):
        assert main(["eval", *map(str, words), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    return evaluate


def tally(document):
    return tuple(document["all"][name] for name in ("hits", "misses", "false_alarms"))


def test_two_files_give_their_errors_and_measures(files, capsys):
    files({"truth.csv": labels(10, 50, 90), "found.csv": labels(10, 70)})
    assert main(["eval", "truth.csv", "found.csv"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert rows[1:3] == [["truth", "miss", "cut", "50", "51"], ["truth", "false", "alarm", "cut", "70", "71"]]
    assert ["cuts", "3", "2", "1", "0.333", "0.500", "0.400"] in rows
    assert ["graduals", "0", "0", "0", "-", "-", "-"] in rows


def test_folders_pair_by_name_whatever_the_form(files, evaluate):
    files(
        {
            "truth/ref_a.xml": segmentation("refSeg", "A.MPG", 10),
            "truth/b.2001.csv": labels(20),
            "truth/c.csv": labels(30),
            "truth/manifest.csv": "id,frames\na,100\n",
            "truth/older/c.csv": labels(99),
            "found/a.csv": labels(10),
            "found/b.2001.mpg.csv": labels(20),
            "found/1.json": '{"source": "/videos/c.ts", "transitions": [{"kind": "cut", "pre": 30, "post": 31}]}',
        }
    )
    document = evaluate("truth", "found")
    assert tally(document) == (3, 0, 0)
    assert document["warnings"] == [
        "truth/manifest.csv: no header; expected CSV with the header kind,pre,post, or XML or JSON; left out"
    ]


def test_a_video_without_a_result_counts_as_missed_unless_asked(files, evaluate):
    files({"truth/a.csv": labels(10), "truth/b.csv": labels(20), "found/a.csv": labels(10), "found/z.csv": labels(5)})
    document = evaluate("truth", "found")
    assert tally(document) == (1, 1, 0)
    assert document["videos"][1]["misses"] == [{"kind": "cut", "pre": 20, "post": 21}]
    assert document["warnings"] == [
        "1 result without a reference, not scored: z",
        "1 reference without a result, counted as missed: b",
    ]
    assert tally(evaluate("truth", "found", "--skip-missing")) == (1, 0, 0)
    assert tally(evaluate("truth", "found/a.csv")) == tally(evaluate("truth/a.csv", "found")) == (1, 0, 0)


def test_namesakes_go_by_their_folders_or_are_refused(files, evaluate, capsys):
    videos = segmentation("seg", "tapes/2/news.mpg", 20) + segmentation("seg", "tapes/1/news.mpg", 10)
    files({"truth/1/news.csv": labels(10), "truth/2/news.csv": labels(20), "flat/news.csv": labels(10)})
    files({"run.xml": f"<shotBoundaryResult>{videos}</shotBoundaryResult>"})
    assert tally(evaluate("truth", "run.xml")) == (2, 0, 0)
    assert main(["eval", "flat", "run.xml"]) == 1
    assert "go by its name" in capsys.readouterr().err


def test_one_of_several_runs(files, evaluate, capsys):
    runs = "".join(
        f'<shotBoundaryResult sysId="{name}">{segmentation("seg", "a.mpg", pre)}</shotBoundaryResult>'
        for name, pre in (("good", 10), ("bad", 70))
    )
    files({"a.csv": labels(10), "runs.xml": f"<shotBoundaryResults>{runs}</shotBoundaryResults>"})
    assert tally(evaluate("a.csv", "runs.xml", "--run", "good")) == (1, 0, 0)
    assert tally(evaluate("a.csv", "runs.xml", "--run", "bad")) == (0, 1, 1)
    assert main(["eval", "a.csv", "runs.xml"]) == 1
    assert "'good', 'bad'; choose one with --run" in capsys.readouterr().err


def test_signs_of_a_mix_up_give_warnings(files, evaluate):
    files({"ref_a.xml": '<refSeg src="a.mpg" totalFNum="100"/>', "a.json": '{"frames": 98, "transitions": []}'})
    assert "has 98 frames where ref_a.xml has 100" in evaluate("ref_a.xml", "a.json")["warnings"][0]
    assert "must be given first" in evaluate("a.json", "ref_a.xml")["warnings"][0]


def test_refusals(files, capsys, tmp_path):
    files({"truth/a.csv": labels(10), "found/a.csv": labels(10), "other/b.csv": labels(10), "empty/a.txt": ""})
    for words, status, cause in (
        (["truth", "other"], 1, "no result is named like a reference"),
        (["truth", "empty"], 1, "holds no labels or results"),
        (["truth", "absent"], 1, "no such file"),
        (["truth", "found", "-o", "truth/a.csv"], 2, "this is an input"),
    ):
        assert main(["eval", *words]) == status
        [line] = capsys.readouterr().err.splitlines()
        assert cause in line
    assert (tmp_path / "truth/a.csv").read_text() == labels(10)


def test_real_references_score_fully_against_themselves(shared, evaluate):
    for folder in ("trecvid", "edited"):
        document = evaluate(shared / folder, shared / folder)
        assert document["all"]["f1"] == document["gradual_frames"]["f1"] == 1
