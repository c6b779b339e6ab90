"""A path will do wherever a Source does."""

import json
from pathlib import Path, PurePath

import pytest

from strongmatch import read_cohort, read_layout, read_matching
from tests.formats.samples import EXAMPLES, on_disk, refusal

TABLES = sorted((EXAMPLES / "tables").glob("*.csv"))
as_each_kind = pytest.mark.parametrize("kind", [str, Path, PurePath, on_disk])


@as_each_kind
def test_one_file_needs_no_list(kind):
    path = EXAMPLES / "paper.txt"
    assert read_cohort(kind(path)).document == read_cohort([on_disk(path)]).document


@as_each_kind
def test_several_files_and_files_by_role(kind):
    wanted = read_cohort(list(map(on_disk, TABLES)))
    reading = read_cohort(map(kind, TABLES))
    assert (reading.document, reading.notes, reading.layout) == (wanted.document, wanted.notes, wanted.layout)
    assert read_cohort(**{path.stem: kind(path) for path in TABLES}).document == wanted.document


@as_each_kind
def test_a_layout_and_an_allocation(kind, tmp_path):
    reading = read_cohort(TABLES)
    matching = {reading.document["students"][0]["id"]: reading.document["projects"][0]["id"]}
    layout, earlier = tmp_path / "layout.json", tmp_path / "earlier.json"
    layout.write_text(json.dumps(reading.layout))
    earlier.write_text(json.dumps(matching))
    assert read_cohort(TABLES, layout=read_layout(kind(layout))).document == reading.document
    assert read_matching(kind(earlier), reading.cohort).matching.items() >= matching.items()
    assert read_cohort(TABLES, previous=kind(earlier)).document["previous"].items() >= matching.items()


def test_a_message_names_the_file_without_its_folder(tmp_path):
    (tmp_path / "a.csv").write_text("")
    assert refusal(read_cohort, tmp_path / "a.csv").startswith("a.csv: ")


def test_a_missing_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_cohort(tmp_path / "a.csv")
