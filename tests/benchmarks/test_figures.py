"""The manual's figures on programmes are those that the stored output gives."""

import re

from benchmarks.figures import programmes, scored, tables
from docs.examples import ROOT
from mpegdc.detectors.auto.model import WEIGHTS
from training.stored import digest_of, stored_outputs


def test_the_manual_has_every_table():
    page = (ROOT / "docs" / "accuracy.md").read_text(encoding="utf-8")
    assert [table for table in tables() if table not in page] == []


def test_the_readme_has_the_headline_figures():
    rows = [line for line in (ROOT / "README.md").read_text(encoding="utf-8").splitlines() if "programmes" in line]
    every, some = programmes(), programmes("transnetv2")
    tallies = [
        scored(every),
        scored(every, "pyscenedetect"),
        scored(every, "scdet"),
        scored(some),
        scored(some, "transnetv2"),
    ]
    assert list(map(float, re.findall(r"0\.[0-9]{3}", "".join(rows)))) == [each.figures()["all_f1"] for each in tallies]


def test_the_stored_output_is_that_of_the_shipped_weights():
    unseen = [output for output in stored_outputs("sif").values() if output.group == "unseen"]
    assert {output.weights for output in unseen} == {digest_of(WEIGHTS)}
