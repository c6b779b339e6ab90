"""Two results compared."""

import pytest

from strongmatch import Cohort, compare, solve


def cohort(**lists):
    students = [{"id": student, "name": student.title(), "preferences": ties} for student, ties in lists.items()]
    return Cohort.from_dict({"students": students, "projects": [{"id": project} for project in "pqrs"]})


def result(pinned=(), **matching):
    found = {"name": None, "outcome": "found", "stability": "weak", "fallback": None}
    return found | {"matching": matching, "summary": {"pinned": list(pinned)}}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("q", "p", (2, 1, "better")),
        ("p", "r", (1, 2, "worse")),
        ("q", "r", (2, 2, "same")),
        ("q", "s", (2, None, "worse")),
        (None, "s", (None, None, "better")),
        ("s", None, (None, None, "worse")),
    ],
)
def test_a_move_is_judged_by_the_students_own_list(old, new, expected):
    lists = cohort(ann=["p", ["q", "r"]], bob=["s"])
    comparison = compare(lists, result(ann=old, bob=None), lists, result(ann=new, bob=None))
    [move] = comparison["moves"]
    assert (move["student"], move["name"], move["from"], move["to"]) == ("ann", "Ann", old, new)
    assert (move["from_choice"], move["to_choice"], move["change"]) == expected
    assert {change: count for change, count in comparison["counts"].items() if count} == {expected[2]: 1}


def test_losing_a_first_choice_that_has_gone_is_worse_although_the_next_is_now_first():
    [move] = compare(cohort(ann=["p", "q"]), result(ann="p"), cohort(ann=["q"]), result(ann="q"))["moves"]
    assert (move["from_choice"], move["to_choice"], move["change"]) == (1, 1, "worse")


def test_students_who_leave_and_join_and_are_pinned():
    before, after = cohort(ann=["p"], bob=["p"]), cohort(ann=["p"], cy=["q"])
    moves = compare(before, result(ann="p", bob=None), after, result(["cy"], ann="p", cy="q"))["moves"]
    assert [(move["name"], move["change"], move["pinned"]) for move in moves] == [
        ("Bob", "withdrawn", False),
        ("Cy", "added", True),
    ]


def test_without_the_lists_only_gaining_or_losing_a_project_is_judged():
    moves = compare(None, result(ann="p", bob="q"), None, result(ann="q", bob=None))["moves"]
    assert [move["change"] for move in moves] == [None, "worse"]


def test_a_fallback_is_compared_and_no_allocation_is_refused():
    tied = cohort(ann=["p"], bob=["p"])
    fallback = solve(tied).to_dict()
    same = compare(tied, fallback, tied, fallback)
    assert (same["moves"], same["to"]["source"], same["to"]["summary"]["assigned"]) == ([], "fallback", 1)
    with pytest.raises(ValueError, match="second result holds no allocation"):
        compare(tied, fallback, tied, solve(tied, fallback="none").to_dict())
