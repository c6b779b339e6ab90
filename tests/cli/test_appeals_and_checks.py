"""`explain` and `check`."""

import json

import pytest
from openpyxl import load_workbook

from tests.cli.commands import PAPER_MATCHING, as_json, run, words
from tests.formats.samples import EXAMPLES

PAPER, NONE, TABLES = EXAMPLES / "paper.json", EXAMPLES / "no-strong-matching.json", EXAMPLES / "tables"


def written(path, value):
    path.write_text(json.dumps(value))
    return path


def test_an_appeal_gives_a_reason_for_each_better_choice():
    appeal = as_json("explain", "s3", PAPER)
    assert (appeal["project"], {better["project"] for better in appeal["better_choices"]}) == (None, {"p1", "p4"})
    for printed in (words("explain", "s3", PAPER), words("solve", PAPER, "--explain", "s3")):
        assert all(better["reason"] in printed for better in appeal["better_choices"])


def test_a_student_is_found_by_name_too():
    assert as_json("explain", "ben hartley", TABLES)["student"] == "0427"
    assert 'Did you mean "Ben Hartley"?' in words("explain", "Ben Hartly", TABLES, code=2)


def test_an_appeal_against_a_saved_fallback_uses_its_seed(tmp_path):
    saved = tmp_path / "result.json"
    run("solve", NONE, "--seed", 41, "-o", saved)
    appeals = [as_json("explain", student, NONE, "--result", saved) for student in ("s1", "s2")]
    assert appeals == [as_json("explain", student, NONE, "--seed", 41) for student in ("s1", "s2")]
    assert {appeal["source"] for appeal in appeals} == {"fallback"}
    assert any("41" in better["reason"] for appeal in appeals for better in appeal["better_choices"])


def test_a_result_that_was_edited_answers_no_appeal(tmp_path):
    result = as_json("solve", PAPER)
    result["matching"]["s8"] = None
    saved = written(tmp_path / "result.json", result)
    assert "does not fit this cohort" in words("explain", "s8", PAPER, "--result", saved, code=2)


def test_with_no_allocation_there_is_no_appeal():
    assert "no allocation to explain" in words("explain", "s1", NONE, "--fallback", "none", code=2)


@pytest.mark.parametrize("name", ["result.json", "result.csv", "result.xlsx"])
def test_a_saved_result_passes_the_check(name, tmp_path):
    run("solve", PAPER, "-o", tmp_path / name)
    assert "valid and strongly stable" in words("check", PAPER, tmp_path / name, "--require", "strong")
    assert as_json("check", PAPER, "--matching", tmp_path / name, "--require", "super", code=4)["stability"] == "strong"


def test_a_workbook_edited_past_a_capacity(tmp_path):
    saved = tmp_path / "result.xlsx"
    run("solve", PAPER, "-o", saved)
    book = load_workbook(saved)
    book["By student"]["C4"] = "p1"
    book.save(saved)
    report = as_json("check", PAPER, saved, code=4)
    assert (report["valid"], report["stability"]) == (False, None)
    assert report["faults"][0]["message"] in words("check", PAPER, saved, code=4)


def test_an_unstable_allocation_shows_its_blocking_pairs(tmp_path):
    edited = written(tmp_path / "edited.json", PAPER_MATCHING | {"s8": None})
    report = as_json("check", PAPER, edited, code=4)
    [pair, *_] = [pair for pair in report["blocking_pairs"] if pair["blocks"] == "weak"]
    printed = words("check", PAPER, edited, code=4)
    assert "valid, but not stable" in printed
    assert pair["reason"] in printed


def test_the_cohort_of_a_check_may_be_tables(tmp_path):
    run("solve", TABLES, "-o", tmp_path / "result.csv")
    by_role = [word for role in ("students", "projects", "lecturers") for word in (f"--{role}", TABLES / f"{role}.csv")]
    assert as_json("check", *by_role, tmp_path / "result.csv") == as_json("check", TABLES, tmp_path / "result.csv")


def test_a_check_of_what_cannot_be_read(tmp_path):
    assert "Give a cohort and then an allocation" in words("check", PAPER, code=2)
    assert 'there is no project "p9"' in words("check", PAPER, written(tmp_path / "m.json", {"s1": "p9"}), code=2)
