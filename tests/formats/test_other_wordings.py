"""Forms and lists whose headings and answers are worded in other ways than the usual."""

import pytest

from tests.formats.samples import fields, lists, read, read_loose, refusal, warned
from tests.formats.test_cell_evidence import LISTS, NAMES, RANKS, WANTED, choices, table

TIMES = [f"2026-03-02 09:0{minute}" for minute in range(6)]
PAIRS = [one.replace(" ", ",") for one in LISTS]


def grid(*answers):
    return f"Student,P1,P2,P3\nIda,{','.join(answers)}\nJon,{','.join(reversed(answers))}\n"


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("Still available", "yes", "no"),
        ("On offer in 2026", "yes", "no"),
        ("Availability", "Open", "Closed"),
        ("Remarks", "", "Not running this year"),
    ],
)
def test_a_project_that_is_not_on_offer(heading, yes, no):
    projects = f"Project,Capacity,{heading}\nP1,3,{yes}\nP2,3,{no}\nP3,3,{yes}\n"
    assert fields(read(students=choices(), projects=projects), "projects", "capacity") == {"P1": 3, "P2": 0, "P3": 3}


def test_a_preview_is_left_out_under_any_heading():
    reading = read(students=choices(",Kanal", ["Preview", *["Link"] * 5]))
    assert (list(lists(reading)), warned(reading)) == (NAMES[1:], {"row_excluded"})


def test_yes_and_no_under_submitted_are_no_times():
    reading = read(students=choices(",Submitted", ["no", *["yes"] * 5]))
    assert warned(reading) == {"unread_flags"}


@pytest.mark.parametrize(("done", "undone"), [("100", "40"), ("Wahr", "Falsch")])
def test_an_unfinished_second_answer_is_known_by_its_cells(done, undone):
    form = choices(",Timestamp,Stand", TIMES, [done] * 6) + f"Ida Ek,P2,,2026-03-03 10:00,{undone}\n"
    reading = read(students=form)
    assert (lists(reading), warned(reading)) == (WANTED, {"guessed_column", "row_excluded"})


@pytest.mark.parametrize("heading", ["Project cap", "Number of projects you can supervise"])
def test_a_limit_on_projects_beside_one_on_students(heading):
    reading = read(students=choices(), lecturers=f"Lecturer,{heading},Student cap\nOkoro,1,3\nLim,1,2\n")
    assert fields(reading, "lecturers", "max_projects") == {"Okoro": 1, "Lim": 1}
    assert fields(reading, "lecturers", "capacity") == {"Okoro": 3, "Lim": 2}


def test_a_column_of_projects_fills_a_gap_between_numbered_choices():
    assert lists(read(students="Student,First choice,Runner-up,Third choice\nIda,P2,P3,P1\n")) == {"Ida": "P2 P3 P1"}


@pytest.mark.parametrize("heading", ["Your choices (order does not matter)", "Choices (all are equal)"])
def test_a_heading_that_denies_an_order(heading):
    assert lists(read(students=f"Student,{heading}\nIda,P3;P1\n")) == {"Ida": "P1=P3"}


def test_best_first_is_a_list_and_not_a_first_choice():
    reading = read(students="Student,Projects best first\nIda,P3;P1\nJon,P2;P3\n")
    assert (lists(reading), warned(reading)) == ({"Ida": "P3 P1", "Jon": "P2 P3"}, set())


@pytest.mark.parametrize(("heading", "first"), [("Preferred projects", "P1=P2=P3"), ("Ranked projects", "P1 P2 P3")])
def test_many_lists_in_the_projects_order_are_ticks_unless_an_order_was_asked_for(heading, first):
    projects = "Project,Capacity\n" + "".join(f"P{number},2\n" for number in range(1, 9))
    cells = [f"P{start};P{start + 1};P{start + 2}" for start in range(1, 7)]
    reading = read(students=table(f"Student,{heading}", NAMES, cells), projects=projects)
    assert (lists(reading)["Ida Ek"], warned(reading)) == (first, {"maybe_unordered"})


def test_a_quiz_numbers_its_answers_where_the_questions_do_not():
    questions = [["Name a favourite"] * 6, ["And one more?"] * 6]
    first, second = zip(*map(str.split, LISTS), strict=True)
    form = table("Username,Question 1,Answer 1,Question 2,Answer 2", NAMES, questions[0], first, questions[1], second)
    reading = read(students=form)
    assert (lists(reading), warned(reading)) == (WANTED, set())


def test_a_row_that_counts_further_than_anybody_ranks_is_a_header():
    projects = "Project,Capacity\n1,2\n2,2\n3,2\n4,2\n5,2\n"
    rows = "Ida,1,,2\nJon,,1,,,2\nKai,2,,,1\nLev,,,1,2\n"
    reading = read("ranks", students=f"Herbst,1,2,3,4,5\n{rows}", projects=projects)
    assert lists(reading) == {"Ida": "1 3", "Jon": "2 5", "Kai": "4 1", "Lev": "3 4"}
    reading = read(students="Mia,1,2,3,4,5\nIda,1,3\nJon,2,4\nKai,4,1\nLev,3,4\n", projects=projects)
    assert lists(reading)["Mia"] == "1 2 3 4 5"


@pytest.mark.parametrize("heading", ["How keen are you on {} this term?", "Project {}: ask in room 4"])
def test_a_grid_names_its_projects_among_other_words(heading):
    header = ",".join(["Student", *map(heading.format, ("Compilers", "P2", "Birdsong"))])
    assert lists(read("ranks", students=table(header, NAMES, RANKS))) == WANTED


def test_columns_of_projects_outweigh_a_grid_whatever_their_headings():
    form = table("Student,Vorwissen [P1],Vorwissen [P2],Vorwissen [P3],Am liebsten,Sonst", NAMES, ["1,2,3"] * 6, PAIRS)
    reading = read("scores", students=form)
    assert (lists(reading), warned(reading)) == (WANTED, {"unread_grid", "guessed_column"})


@pytest.mark.parametrize(("name", "whole"), [("de la Tour", "Ida de la Tour"), ("Ida Tour", "Ida Tour")])
def test_a_name_that_lacks_the_first_name_is_the_last_name(name, whole):
    assert lists(read(students=f"Nom,Prénom,Choix 1\n{name},Ida,P1\n")) == {whole: "P1"}


@pytest.mark.parametrize(
    "answers",
    [
        ("Y", "?", "N"),
        ("Sí", "Tal vez", "No"),
        ('"Yes, please"', "Maybe", '"No, thank you"'),
        ("Keen", "So-so", "Not keen"),
        ("Yes", "Maybe", "Conflict"),
    ],
)
def test_three_answers_are_put_in_order_with_a_warning(answers):
    reading = read(students=grid(*answers))
    assert (lists(reading), warned(reading)) == ({"Ida": "P1 P2", "Jon": "P3 P2"}, {"guessed_labels"})


def test_a_negation_is_no_refusal_beside_a_plainer_one():
    assert lists(read(students=grid("Keen", "Not keen", "Never")))["Ida"] == "P1 P2"


def test_two_unknown_answers_are_asked_about():
    assert "--column" in refusal(read, students=grid("Gold", "Silver", "No"))


def test_of_two_answers_on_eligibility_the_other_is_the_yes():
    eligibility = "Student,P1,P2,P3\nIda Ek,Fail,Pass,Pass\nJon Ho,Pass,Pass,Pass\n"
    reading = read_loose(students=choices(), projects="Project,Capacity\nP1,2\nP2,2\nP3,2\n", eligibility=eligibility)
    assert (fields(reading, "students", "vetoes"), warned(reading)) == ({"Ida Ek": ["P1"]}, {"guessed_labels"})


def test_lists_of_students_beside_the_lecturers_are_their_rankings():
    lecturers = f"Lecturer,Wunschliste\nOkoro,{';'.join(NAMES[::-1])}\nLim,Kai Wu;Ida Ek\n"
    reading = read(students=choices(), lecturers=lecturers)
    assert (lists(reading, "lecturers")["Lim"], warned(reading)) == ("Kai Wu Ida Ek", {"guessed_column"})


def test_another_kind_of_supervisor_gets_a_warning():
    projects = "Project,Supervisor,Industrial supervisor,Capacity\nP1,Okoro,Abe,2\nP2,Okoro,Bo,2\nP3,Lim,Cy,2\n"
    assert warned(read(students=choices(), projects=projects)) == {"unread_lecturers"}
