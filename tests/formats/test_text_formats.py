"""Glasgow's and Cooper's single file, and Morey's three."""

import pytest

from strongmatch.formats import Source, read_cohort
from tests.formats.samples import EXAMPLES, lists, offers, on_disk, refusal, text_file, warned

GLASGOW = "3 2 1\n1 (1 2)\n2 2 1\n3\n1 1 1\n2 2 1\n1 2 3 (1 2)\n"
COOPER = "3 2 1\n1: (1 2)\n2: 2 1\n3:\n1: 0: 1: 1\n2: 0: 2: 1\n1: 0: 1: 2: 3 (1 2)\n\nparameters\nskew: 5.0\n"


@pytest.mark.parametrize(
    "text",
    [
        GLASGOW,
        GLASGOW.replace("(1 2)", "(1:2)"),
        GLASGOW.replace("(1 2)", "( 1 2 )"),
        GLASGOW.replace(" ", "\t"),
        GLASGOW.replace("\n", "  \r\n\r\n"),
        "# Made on Monday\n" + GLASGOW.replace("1 1 1", "# Projects\n1 1 1"),
        "Final year, 2026\n\n" + GLASGOW,
        COOPER,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_one_file(text, encoding):
    reading = read_cohort([Source("instance.txt", text.encode(encoding))])
    assert lists(reading) == {"1": "1=2", "2": "2 1", "3": ""}
    assert offers(reading) == {"1": ("1", 1), "2": ("1", 2)}
    target = {"target": 1} if text is COOPER else {}
    assert reading.document["lecturers"] == [{"id": "1", "capacity": 2, "preferences": ["3", ["1", "2"]]} | target]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (COOPER.replace("2: 0: 2: 1", "2: 3: 2: 1"), "row 6, column B (\"Minimum\")"),
        (GLASGOW.replace("3 2 1", "4 2 1"), "line 1 promises 4 students, 2 projects, 1 lecturer, but 6 lines follow"),
        (GLASGOW + "2 1\n", "row 8: line 1 promises 3 students, 2 projects, 1 lecturer, and this line is one too many"),
        (GLASGOW.replace("1 (1 2)", "1 (1 2"), "do not pair up"),
        (GLASGOW.replace("2 2 1\n3", "2 2 7\n3"), 'there is no project "7"'),
    ],
)  # fmt: skip
def test_one_file_refused(text, message):
    assert message in refusal(read_cohort, [text_file("instance.txt", text)])


def test_coopers_lower_quotas_are_minimums_of_projects_that_must_run():
    text = COOPER.replace("2: 0: 2: 1", "2: 2: 2: 1").replace("1: 0: 1: 2:", "1: 1: 2: 2:")
    document = read_cohort([text_file("instance.txt", text)]).document
    assert [(one.get("minimum"), one.get("must_run")) for one in document["projects"]] == [(None, None), (2, True)]
    assert [(one["minimum"], one["target"]) for one in document["lecturers"]] == [(1, 2)]


def test_coopers_targets_are_not_taken_for_students():
    assert warned(read_cohort([text_file("instance.txt", COOPER)])) == {"no_choices"}


def test_coopers_file_with_no_lecturers():
    text = "2 2\n1: (1 2)\n2: 2\n1: 0: 1: \n2: 0: 2: 2 1\n\nparameters\n"
    reading = read_cohort([text_file("instance.txt", text)])
    assert (lists(reading), lists(reading, "lecturers")) == ({"1": "1=2", "2": "2"}, {"1": "", "2": "2 1"})
    assert offers(reading) == {"1": ("1", 1), "2": ("2", 2)}
    with_a_quota = read_cohort([text_file("instance.txt", text.replace("2: 0", "2: 1"))])
    assert with_a_quota.document["projects"][1]["must_run"]
    assert "give three counts" in refusal(read_cohort, [text_file("instance.txt", "1 1\n1 1\n1 1 1\n")])


def test_the_papers_cohort_as_text_and_as_json():
    text, json = (read_cohort([on_disk(EXAMPLES / name)]).cohort for name in ("paper.txt", "paper.json"))
    assert text.to_dict() | {"name": json.name} == json.to_dict()


@pytest.mark.parametrize("separator", [" ", "\t", "   ", ","])
@pytest.mark.parametrize("ids", [("s1", "s2", "p1", "p2", "l1"), ("ann", "bo", "memory", "sleep", "okoro")])
def test_three_files(separator, ids):
    first, second, one, other, lecturer = ids
    texts = {
        "students": f"{first} {one} {other}\n{second} {other}\n",
        "projects": f"{one} 1 {lecturer}\n{other} 2 {lecturer}\n",
        "lecturers": f"{lecturer} 2 {second} {first}\n",
    }
    files = {role: text_file(f"{role}.txt", text.replace(" ", separator)) for role, text in texts.items()}
    for reading in (read_cohort(list(files.values())), read_cohort(**files)):
        assert lists(reading) == {first: f"{one} {other}", second: other}
        assert offers(reading) == {one: (lecturer, 1), other: (lecturer, 2)}
        assert reading.document["lecturers"] == [{"id": lecturer, "capacity": 2, "preferences": [second, first]}]


def test_three_files_whose_ids_look_like_headings():
    reading = read_cohort(
        students=text_file("a", "student1 project1 project2\nstudent2 project2\n"),
        projects=text_file("b", "project1 1 lecturer1\nproject2 2 lecturer1\n"),
        lecturers=text_file("c", "lecturer1 2 student2 student1\n"),
    )
    assert lists(reading) == {"student1": "project1 project2", "student2": "project2"}
    assert lists(reading, "lecturers") == {"lecturer1": "student2 student1"}
