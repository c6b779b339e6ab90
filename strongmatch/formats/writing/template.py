"""A workbook to fill in. As it stands, it is a small cohort."""

from collections.abc import Sequence

from strongmatch.formats.writing.sheets import Cell, workbook_bytes

_SHEETS: dict[str, Sequence[Sequence[Cell]]] = {
    "Students": [
        ("Student", "Name", "Grade", "Choice 1", "Choice 2", "Choice 3", "Choice 4", "Choice 5"),
        ("0001", "Student A", 74, "P1", "P3"),
        ("0002", "Student B", 68, "P1", "P2, P3"),
        ("0003", "Student C", 61, "P3", "P2"),
        ("0004", "Student D", 57, "P2", "P1", "P3"),
    ],
    "Projects": [
        ("Project", "Title", "Lecturer", "Capacity"),
        ("P1", "A compiler for a small language", "L1", 1),
        ("P2", "Testing parsers with random input", "L1", 2),
        ("P3", "Routing buses in the rain", "L2", 2),
    ],
    "Lecturers": [
        ("Lecturer", "Name", "Capacity", "Preferences"),
        ("L1", "Lecturer A", 2, "0002, 0001 = 0004, 0003"),
        ("L2", "Lecturer B", 2),
    ],
    "Read me": [
        ("How to fill in this workbook",),
        ("Replace the example rows of the other three sheets. Add as many rows and choice columns as you need.",),
        ("A choice is a project's id or title. Several in one cell, with commas between them, are liked equally.",),
        ("A student can only get a project that they have listed.",),
        ("A blank capacity is 1 for a project, and the sum of their projects' for a lecturer.",),
        ('A lecturer\'s preferences are students, best first, with commas between them. "=" joins equals.',),
        ("A lecturer with no preferences goes by Grade, highest first. With no grades, all are equal.",),
        ("Names, titles and grades may be left blank.",),
    ],
}


def template_workbook() -> bytes:
    return workbook_bytes(_SHEETS, text_columns=True)
