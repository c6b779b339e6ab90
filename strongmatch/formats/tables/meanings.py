"""All that a table can hold and a column can mean, with a coordinator's words for each."""

from typing import NamedTuple

NOUNS = ("student", "project", "lecturer")
HOLDS = {
    "students": "Students' choices",
    "class_list": "A class list",
    "projects": "Projects",
    "lecturers": "Lecturers",
    "rankings": "Rankings or marks of students",
    "eligibility": "Eligibility, vetoes or pins",
    "ignored": "Not read",
}
NUMBERS = ("rank", "score", "number")
LECTURERS_NUMBERS = ("lecturer_rank", "lecturer_score", "lecturer_number")
LISTS = ("choice", "list", "ticks")
# These stand for one student, project or lecturer each, unless the table has a row for each pair.
IN_A_MATRIX = (*NUMBERS, "tick", "list_down", "eligible", "vetoed", "supervises")
PREFERENCES = (*LISTS, *NUMBERS, "tick", "list_down")


class Meaning(NamedTuple):
    """`tables` has the first letter of each kind of table in which a column can mean this."""

    group: str
    tables: str
    label: str


MEANINGS = {
    "ignored": Meaning("Other", "scplrei", "Not read"),
    "detail": Meaning("Other", "scplre", "Keep it for the results"),
    "time": Meaning("Other", "scplre", "Time of the answer: the latest counts"),
    "included": Meaning("Other", "scplre", "Yes if the row counts (active, finished)"),
    "excluded": Meaning("Other", "scplre", "Yes if the row does not count (withdrawn)"),
    "student": Meaning("Who", "scplre", "Student's id"),
    "student_name": Meaning("Who", "scplre", "Student's name"),
    "student_email": Meaning("Who", "scplre", "Student's email"),
    "student_alias": Meaning("Who", "scplre", "Student's other id"),
    "first_name": Meaning("Who", "sclre", "First name"),
    "last_name": Meaning("Who", "sclre", "Last name"),
    "project": Meaning("Who", "spre", "Project's id"),
    "project_name": Meaning("Who", "spre", "Project's title"),
    "project_alias": Meaning("Who", "spre", "Project's other id"),
    "lecturer": Meaning("Who", "plre", "Lecturer's id"),
    "lecturer_name": Meaning("Who", "plre", "Lecturer's name"),
    "lecturer_email": Meaning("Who", "plre", "Lecturer's email"),
    "lecturer_alias": Meaning("Who", "plre", "Lecturer's other id"),
    "supervises": Meaning("Who", "p", "Filled in if this lecturer offers the project"),
    "choice": Meaning("Preferences", "splr", "Choice"),
    "list": Meaning("Preferences", "splr", "A whole list, best first"),
    "ticks": Meaning("Preferences", "splr", "Several that were ticked, all equal"),
    "rank": Meaning("Preferences", "splr", "Ranks or ordered labels: 1 is best"),
    "score": Meaning("Preferences", "splr", "Scores: higher is better"),
    "number": Meaning("Preferences", "splr", "Ranks or scores: not yet said which"),
    "tick": Meaning("Preferences", "s", "Yes if this one is wanted"),
    "list_down": Meaning("Preferences", "sr", "One person's list, best at the top"),
    "lecturer_rank": Meaning("Ranking of students", "s", "The lecturer's rank of the student: 1 is best"),
    "lecturer_score": Meaning("Ranking of students", "s", "The lecturer's score: higher is better"),
    "lecturer_number": Meaning("Ranking of students", "s", "The lecturer's rank or score: not yet said which"),
    "class_rank": Meaning("Ranking of students", "scre", "Rank in the class: lowest is best"),
    "grade": Meaning("Ranking of students", "scre", "Grade or mark: highest is best"),
    "capacity": Meaning("Places", "pl", "Capacity"),
    "minimum": Meaning("Places", "pl", "Fewest students"),
    "must_run": Meaning("Places", "p", "Yes if it must run"),
    "lecturer_capacity": Meaning("Places", "p", "Lecturer's capacity"),
    "lecturer_minimum": Meaning("Places", "p", "Lecturer's fewest students"),
    "target": Meaning("Places", "pl", "Lecturer's target"),
    "max_projects": Meaning("Places", "pl", "Lecturer's most projects"),
    "pinned": Meaning("Rules", "scpe", "Pinned to: agreed in advance"),
    "pinned_to_first": Meaning("Rules", "s", "Yes if the first choice was agreed in advance"),
    "vetoes": Meaning("Rules", "scple", "Vetoes: not to be paired with"),
    "tags": Meaning("Rules", "scre", "Programme, or other tags"),
    "open_to": Meaning("Rules", "p", "Open only to these programmes"),
    "eligible": Meaning("Rules", "se", "Yes if the pair is allowed"),
    "vetoed": Meaning("Rules", "se", "Yes if the pair is not allowed"),
}


def meanings_in(holds: str) -> list[str]:
    return [means for means, meaning in MEANINGS.items() if holds[0] in meaning.tables]
