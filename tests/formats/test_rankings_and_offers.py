"""Lecturers' rankings, tables of projects, and what is tidied with a warning."""

import pytest

from strongmatch.formats import read_cohort
from tests.formats.samples import PROJECTS, lists, offers, ranking, read, read_loose, saved, warned, workbook

CHOICES = "Student,Choice 1,Choice 2\ns1,P1,P3\ns2,P2,P1\n"
WANTED = {"s1": "P1 P3", "s2": "P2 P1"}


@pytest.mark.parametrize(
    "text",
    [
        "Lecturer,Student,Rank\nOkoro,s2,1\nOkoro,s1,2\nLim,s1,1\n",
        "Supervisor,Student ID,Score\nOkoro,s2,90\nOkoro,s1,0\nLim,s1,1\n",
        "Lecturer,Rank 1,Rank 2\nOkoro,s2,s1\nLim,s1,\n",
        "Lecturer,Student 1,Student 2\nOkoro,s2,s1\nLim,s1,\n",
        "Lecturer,Preferences\nOkoro,s2 s1\nLim,s1\n",
        "Lecturer,Ranking\nOkoro,s2;s1\nLim,s1\n",
        "Project,Choice 1,Choice 2\nP1,s2,s1\nP2,s2,s1\nP3,s1\n",
        "Student,Okoro,Lim\ns1,2,1\ns2,1,\n",
        "Lecturer,s1,s2\nOkoro,2,1\nLim,1,\n",
        "Student,P1,P2,P3\ns1,2,2,1\ns2,1,1,\n",
        "Rank,Okoro,Lim\n1,s2,s1\n2,s1,\n",
    ],
)
def test_lecturers_rankings(text):
    wanted = {"Okoro": "s2 s1", "Lim": "s1"}
    assert lists(read(students=CHOICES, rankings=text, matrix="ranks"), "lecturers") == wanted
    loose = read_loose(students=CHOICES, projects=PROJECTS, rankings=text, matrix="ranks")
    assert lists(loose, "lecturers") == wanted


def test_long_rows_may_hold_both_sides_opinions():
    text = "Student,Project,Student rank,Supervisor rank\ns1,P1,1,2\ns1,P3,2,1\ns2,P2,1,1\ns2,P1,2,1\n"
    reading = read(students=text)
    assert (lists(reading), lists(reading, "lecturers")) == (WANTED, {"Okoro": "s2 s1", "Lim": "s1"})


@pytest.mark.parametrize(
    ("heading", "cells", "wanted"),
    [
        ("Rank", ("2", "1", "2"), "s2 s1=s3"),
        ("Class rank", ("2", "1", "=2"), "s2 s1=s3"),
        ("Position", ("2nd", "1st", "3rd"), "s2 s1 s3"),
        ("Grade", ("61", "70.5", ""), "s2 s1"),
        ("CGPA", ("3.1", "3.95", "3.10"), "s2 s1=s3"),
        ("Year 2 average (%)", ("61%", "70%", "9%"), "s2 s1 s3"),
        ("First year mark", ("61", "70", "9"), "s2 s1 s3"),
        ("Mark", ("61/100", "70/100", "9/100"), "s2 s1 s3"),
        ("Grade", ("A-", "A+", "B"), "s2 s1 s3"),
        ("Grade", ("A5", "A1", "B1"), "s2 s1 s3"),
        ("Grade", ("B", "A", "n/a"), "s2 s1"),
        ("Grade (1 is best)", ("1.7", "1.0", "2.3"), "s2 s1 s3"),
    ],
)
def test_one_rank_or_grade_for_everybody(heading, cells, wanted):
    rows = "".join(f"s{student},{cell},P1\n" for student, cell in enumerate(cells, 1))
    assert ranking(read(students=f"Student,{heading},Choice 1\n{rows}")) == wanted
    marks = "".join(f"s{student},{cell}\n" for student, cell in enumerate(cells, 1))
    apart = read_loose(form=CHOICES + "s3,P1\n", projects=PROJECTS, registry=f"Student,{heading}\n{marks}")
    assert ranking(apart) == wanted


def test_a_list_of_marks_may_hold_students_who_take_no_part():
    reading = read(students=CHOICES, rankings="Student,Mark\ns1,50\ns2,60\ns9,70\n")
    assert (ranking(reading), warned(reading)) == ("s2 s1", {"unknown_student_ranked"})


@pytest.mark.parametrize(
    "headings",
    [
        "Project,Lecturer,Capacity",
        "code,supervisor,capacity",
        "project_id,supervisor_id,max_students",
        "Project_name,Supervisor,Max_number_of_students",
        "Project No.,Primary Supervisor,No. of students",
        "Topic,Advisor,Places available",
        "Ref,Staff member,How many students can you take?",
        "Title,Proposed by,Slots",
        "Project code,Supervisor(s),Max. group size",
        "Thema,Betreuer,Plätze",
    ],
)
def test_projects_under_any_usual_heading(headings):
    projects = f"{headings}\nP1,Okoro,1\nP2,Okoro,2\nP3,Lim,3\n"
    wanted = {"P1": ("Okoro", 1), "P2": ("Okoro", 2), "P3": ("Lim", 3)}
    assert offers(read(students=CHOICES, projects=projects)) == wanted
    assert offers(read_loose(a=CHOICES, b=projects)) == wanted


def test_a_subject_area_or_a_faculty_is_not_taken_for_the_project_or_its_lecturer():
    projects = "Topic,Project title,Faculty,Supervisor name\nAI,P1,Science,Okoro\nAI,P2,Science,Okoro\nAI,P3,Arts,Lim\n"
    assert offers(read(students=CHOICES, projects=projects)) == {
        "P1": ("Okoro", 1),
        "P2": ("Okoro", 1),
        "P3": ("Lim", 1),
    }


@pytest.mark.parametrize("heading", ["Title", "Project"])
def test_projects_chosen_by_their_number_in_a_list(heading):
    projects = f"No.,{heading},Places\n1,Compilers,up to 2\n2,Birdsong,1 student\n"
    reading = read(students="Student,Choice 1,Choice 2\ns1,2,1. Compilers\n", projects=projects)
    assert (lists(reading), offers(reading)["Compilers"]) == ({"s1": "Birdsong Compilers"}, ("Compilers", 2))


def test_lecturers_referred_to_by_their_initials():
    lecturers = "Name,Initials,Load\nAda Okoro,AO,2\n"
    reading = read(students="Student,Choice 1\ns1,P1\n", projects="Project,Staff\nP1,AO\n", lecturers=lecturers)
    assert offers(reading) == {"P1": ("AO", 1)}


def test_a_student_pencilled_in_beside_a_project_is_pointed_out():
    reading = read_loose(students=CHOICES, projects="Project,Supervisor,Student\nP1,A,s1\nP2,A,\nP3,B,\n")
    assert (lists(reading), warned(reading)) == (WANTED, {"unread_students"})


def test_a_mark_beside_a_single_project_is_not_lost_in_silence():
    assert warned(read(students="Student,Project,Mark\ns1,P1,50\ns2,P1,60\ns3,P2,70\n")) == {"one_pair_each"}


@pytest.mark.parametrize(
    ("early", "late"),
    [
        ("2026/09/14 11:12:40 AM GMT+1", "2026/09/14 1:00:00 PM GMT+1"),
        ("Monday, 14 September 2026, 9:12 AM", "Friday, 2 October 2026, 8:00 AM"),
        ("9/30/26 9:00", "10/1/26 8:00"),
        ("02.09.2026 09:00", "01.10.2026 08:00"),
        ("46279.4", "46279.5"),
    ],
)
def test_timestamps_as_forms_write_them(early, late):
    assert lists(read(students=f'Timestamp,Student,Choice 1\n"{late}",s1,P2\n"{early}",s1,P1\n')) == {"s1": "P2"}


def test_ticked_boxes_are_not_taken_for_an_order_in_silence():
    projects = "Project\n" + "".join(f"P{project}\n" for project in range(20))
    ticked = "Student,Your preferences\n" + "".join(f"s{row},P{row};P{row + 1}\n" for row in range(15))
    assert warned(read(students=ticked, projects=projects)) == {"maybe_unordered"}
    assert warned(read(students=ticked + "s15,P9;P2\n", projects=projects)) == set()


def test_a_response_that_was_abandoned():
    reading = read(students="Timestamp,Student,Choice 1\n2026-09-14 09:00,s1,P1\n2026-09-14 09:05,,\n")
    assert (lists(reading), warned(reading)) == ({"s1": "P1"}, {"row_skipped"})


def test_with_no_lecturers_each_project_is_its_own():
    reading = read(students=CHOICES, projects="Project,Capacity\nP1,1\nP2,2\nP3,0\n")
    assert offers(reading) == {"P1": ("P1", 1), "P2": ("P2", 2), "P3": ("P3", 0)}


def test_students_may_choose_supervisors_with_no_table_of_projects():
    students = "Student,1st choice supervisor,2nd choice supervisor\ns1,Lim,Okoro\ns2,Okoro,\n"
    reading = read_loose(students=students, supervisors="Supervisor,Capacity,Preferences\nOkoro,1,s2 s1\nLim,2,\n")
    assert lists(reading) == {"s1": "Lim Okoro", "s2": "Okoro"}
    assert offers(reading) == {"Okoro": ("Okoro", 1), "Lim": ("Lim", 2)}
    assert lists(reading, "lecturers") == {"Okoro": "s2 s1", "Lim": ""}


def test_a_capacity_with_no_limit():
    reading = read(students=CHOICES, lecturers="Lecturer,Capacity\nOkoro,no limit\nLim,1\n")
    assert [lecturer["capacity"] for lecturer in reading.cohort.to_dict()["lecturers"]] == [3, 1]


def test_the_latest_submission_counts():
    text = "Timestamp,Student,Choice 1\n13/02/2026 10:00,s1,P2\n02/02/2026 10:00,s1,P1\n03/02/2026 10:00,s2,P3\n"
    reading = read(students=text)
    assert (lists(reading), warned(reading)) == ({"s1": "P2", "s2": "P3"}, {"repeated_submission"})


def test_a_class_list_keeps_students_who_did_not_answer():
    roster = "Student ID,First name,Last name,Email\ns1,Ann,A,a@example.org\ns2,Bo,B,b@example.org\n"
    reading = read_loose(
        students=roster, responses="Email Address,Choice 1\nB@example.org,P3\n", projects=PROJECTS
    )  # fmt: skip
    assert (lists(reading), warned(reading)) == ({"s1": "", "s2": "P3"}, {"no_choices"})


def test_a_column_that_may_be_a_choice_is_not_dropped_in_silence():
    assert warned(read(students="Student,Choice 1,Spare\ns1,P1,P3\n")) == {"unread_projects"}


def test_a_workbook_of_matrices_with_projects_as_rows():
    sheets = {
        "Projects": [["Project_name", "Max_number_of_students", "Supervisor"], ["P1", 1, "A"], ["P3", 1, "B"]],
        "Supervisors": [["Supervisor", "Max_number_of_students"], ["A", 1], ["B", None]],
        "Student_preferences": [[None, "P1", "P3"], ["s1", 1, 2], ["s2", 1, 1]],
        "Supervisor_preferences": [[None, "P1", "P3"], ["s1", 2, 1], ["s2", 1, None]],
    }
    reading = read_cohort([saved(workbook(sheets))], matrix="ranks")
    assert lists(reading) == {"s1": "P1 P3", "s2": "P1=P3"}
    assert lists(reading, "lecturers") == {"A": "s2 s1", "B": "s1"}
