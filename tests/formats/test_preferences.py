"""The ways in which forms and departments lay out the same preferences."""

import pytest

from tests.formats.samples import PROJECTS, lists, ranking, read, read_loose

WANTED = {"s1": "P1 P3", "s2": "P2 P1"}


@pytest.mark.parametrize(
    "headings",
    [
        "Student,Choice 1,Choice 2",
        "STUDENT_ID,CHOICE_1,CHOICE_2",
        "studentId,choice1,choice2",
        "Student No.,1st Choice,2nd Choice",
        "Student #,Choice #1,Choice #2",
        "Matric Number,First preference,Second preference",
        "Roll No,Pref1,Pref2",
        "Reg. No.,Preference-1,Preference-2",
        "Name,Project 1,Project 2",
        "Username,Option 1,Option 2",
        "Email Address,Rank 1,Rank 2",
        "id,1,2",
        "name,0,1",
        "Student,1st,2nd",
        "Student,First,Second",
        "Student,C1,C2",
        "Student,Choice A,Choice B",
        "Student,Choice I,Choice II",
        "Student,Choice,Choice",
        "Student,Choice,Choice.1",
        "Student,Project choice one,Project choice two",
        "Student,Top choice,Second choice",
        "Student,Project Preference 1 (2026),Project Preference 2 (2026)",
        "Student,Priority 1 (most preferred),Priority 2 (least preferred)",
        "Student,Select your projects [1st choice],Select your projects [2nd choice]",
        "Student,Pick your top 2 projects [Choice 1],Pick your top 2 projects [Choice 2]",
        "Student,Rank your top 2 projects - 1,Rank your top 2 projects - 2",
        "Student,Q3. Which project is your first choice?,Q4. Which project is your second choice?",
        "Student,3. Your 1st choice project code,4. Your 2nd choice project code",
        "Student,Q01_First choice,Q02_Second choice",
        "Student,Final year project: choice 1,Final year project: choice 2",
        "Student,Third year project - first choice,Third year project - second choice",
        "Student,4th year project first choice,4th year project second choice",
        "Student,CS4099 project choice 1,CS4099 project choice 2",
        "Student,First choice (e.g. P12),Second choice (e.g. P7)",
        "What is your student ID number?,Your first choice?,If not your first choice: your second?",
        "Matrikelnummer,Erstwunsch,Zweitwunsch",
        "Matrikel-Nr.,1. Wahl,2. Wahl",
        "Numéro étudiant,Vœu 1,Vœu 2",
        "Alumno,Opción 1,Opción 2",
        "Studentnummer,Keuze 1,Keuze 2",
        ",Choice 1,Choice 2",
    ],
)
def test_choice_columns_under_any_usual_heading(headings):
    text = f"{headings}\ns1,P1,P3\ns2,P2,P1\n"
    assert lists(read(students=text)) == WANTED
    assert lists(read_loose(export=text, projects=PROJECTS)) == WANTED


def test_choices_go_by_their_number_not_by_their_column():
    text = "Student,Choice 1,Choice 10,Choice 2\ns1,P1,P2,P3\n"
    assert lists(read(students=text)) == {"s1": "P1 P3 P2"}


@pytest.mark.parametrize(
    "cell",
    ["P1, P2", "P1;P2;", "P1 P2", "P1/P2", "P1 = P2", "P1|P2", "(P1 P2)", "P1 or P2", "p1 & p2", "P1\nP2",
     "Compilers, Graphs, fast and slow", "P1 - Compilers; P2 - Graphs, fast and slow",
     "Compilers (Okoro), Graphs, fast and slow (Okoro)"],
)  # fmt: skip
def test_a_tie_inside_a_cell(cell):
    assert lists(read(students=f'Student,Choice 1,Choice 2\ns1,"{cell}",P3\n')) == {"s1": "P1=P2 P3"}


@pytest.mark.parametrize(
    "cell",
    ["p1", "Compilers", "COMPILERS ", "P1 - Compilers", "P1: Compilers", "[P1] Compilers", "Compilers (P1)", "P01",
     "Compilers (Okoro)", "Okoro: Compilers", "P1 – Compilers (Okoro)", "Compilers (Dr Okoro)", "Project P1",
     "Compilers - Supervisor: Okoro"],
)  # fmt: skip
def test_a_project_as_a_drop_down_list_words_it(cell):
    assert lists(read(students=f'Student,Choice 1\ns1,"{cell}"\ns2,P3\n')) == {"s1": "P1", "s2": "P3"}


@pytest.mark.parametrize("cell", ["", "-", "N/A", "none", "nan", "0", "No preference", "Please select..."])
def test_a_choice_that_was_not_made(cell):
    assert lists(read(students=f"Student,Choice 1,Choice 2,Choice 3\ns1,P1,{cell},P3\n")) == {"s1": "P1 P3"}


EXPORTS = {
    "Google, a grid of choices": """
        Timestamp,Student ID,Your picks [Compilers],"Your picks [Graphs, fast and slow]",Your picks [Birdsong]
        2026/09/14 9:12:40 AM GMT+1,s1,1st choice,,2nd choice
        2026/09/14 9:15:02 AM GMT+1,s2,2nd choice,1st choice,
    """,
    "Google, a quiz's scores beside the choices": """
        Timestamp,Score,Student ID,First choice,Second choice
        9/14/2026 9:12:40,0 / 0,s1,P1,P3
        9/14/2026 9:15:02,0 / 0,s2,P2,P1
    """,
    "Google, with branches": """
        Timestamp,Student ID,Degree,First choice,Second choice,First choice,Second choice
        9/14/2026 9:12:40,s1,BSc,P1,P3,,
        9/14/2026 9:15:02,s2,MSc,,,P2,P1
    """,
    "Microsoft, a ranking question": """
        ID,Start time,Completion time,Email,Name,Student number,Rank the projects
        1,9/14/26 9:10:00,9/14/26 9:12:40,anonymous,,s1,Compilers;Birdsong;
        2,9/14/26 9:11:00,9/14/26 9:15:02,anonymous,,s2,"Graphs, fast and slow;Compilers;"
    """,
    "Microsoft, a question that only its answers explain": """
        Id,Start time,Completion time,Email,Name,Student number,Drag the ones you like to the top
        1,9/14/26 9:10:00,9/14/26 9:12:40,anonymous,,s1,Compilers;Birdsong;
        2,9/14/26 9:11:00,9/14/26 9:15:02,anonymous,,s2,"Graphs, fast and slow;Compilers;"
    """,
    "Microsoft, a quiz's points and feedback": """
        ID,Start time,Total points,Student number,Points - Student number,Choice 1,Points - Choice 1,Choice 2
        1,9/14/26 9:10:00,0,s1,0,P1,0,P3
        2,9/14/26 9:11:00,0,s2,0,P2,0,P1
    """,
    "Qualtrics, three header rows": """
        StartDate,EndDate,Status,Progress,Duration (in seconds),ResponseId,Q1,Q2,Q3
        Start Date,End Date,Response Type,Progress,Duration (in seconds),Response ID,Student ID,1st choice,2nd choice
        "{""ImportId"":""startDate""}",{},{},{},{},{},{},{},{}
        2026-09-14 09:10:00,2026-09-14 09:12:40,IP Address,100,160,R_1,s1,P1,P3
        2026-09-14 09:11:00,2026-09-14 09:15:02,IP Address,100,242,R_2,s2,P2,P1
    """,
    "SurveyMonkey, two header rows": """
        Respondent ID,Collector ID,Start Date,End Date,Student ID,Choose two projects,
        ,,,,Open-Ended Response,First choice,Second choice
        118001,4001,09/14/2026 09:10:00 AM,09/14/2026 09:12:40 AM,s1,P1,P3
        118002,4001,09/14/2026 09:11:00 AM,09/14/2026 09:15:02 AM,s2,P2,P1
    """,
    "LimeSurvey": """
        Response ID,Date submitted,Last page,Student ID,Order the projects [Rank 1],Order the projects [Rank 2]
        1,2026-09-14 09:12:40,1,s1,Compilers,Birdsong
        2,2026-09-14 09:15:02,1,s2,"Graphs, fast and slow",Compilers
    """,
    "Moodle": """
        Response,Submitted on:,Department,Course,Group,ID,Full name,Username,Q01_Choice 1,Q02_Choice 2
        71,14/09/2026 09:12:40,CS,Projects,,s1,Ann A,aa1,1 : Compilers,3 : Birdsong
        72,14/09/2026 09:15:02,CS,Projects,,s2,Bo B,bb2,"2 : Graphs, fast and slow",1 : Compilers
    """,
    "a heading merged above numbered columns": """
        Student,Choices,
        ,1,2
        s1,P1,P3
        s2,P2,P1
    """,
    "a code, a title and a supervisor for each choice": """
        Student,Choice 1 code,Choice 1 title,Choice 1 supervisor,Choice 2 code,Choice 2 title,Choice 2 supervisor
        s1,P1,Compilers,Okoro,P3,Birdsong,Lim
        s2,P2,"Graphs, fast and slow",Okoro,P1,Compilers,Okoro
    """,
    "a data frame with its index": ",student,choice_1,choice_2\n0,s1,P1,P3\n1,s2,P2,P1\n",
    "a list in one cell": 'Student,Preferences\ns1,"P1, P3"\ns2,P2 > P1\n',
    "a Python list in one cell": "student,preferences\ns1,\"['P1', 'P3']\"\ns2,\"['P2', 'P1']\"\n",
    "a numbered list in one cell": 'Student,Preferences\ns1,"1. P1\n2. P3"\ns2,"1) P2, 2) P1"\n',
    "a list that runs on under one heading": "Student,Preferences\ns1,P1,P3\ns2,P2,P1\n",
    "long rows": "student,project,rank\ns2,P1,2\ns1,P1,1\ns1,P3,2\ns2,P2,1\n",
    "long rows that count from 0": "student,project,rank\ns2,P1,1\ns1,P1,0\ns1,P3,1\ns2,P2,0\n",
    "long rows of scores": "student,project,score\ns1,P1,9\ns1,P3,2\ns1,P2,0\ns2,P2,5\ns2,P1,4.5\n",
    "long rows in words": "Student,Project,Preference\ns1,P3,2nd\ns1,P1,1st\ns2,P2,First\ns2,P1,Second\n",
    "long rows that name a student once": "Student,Project,Rank\ns1,P1,1\n,P3,2\ns2,P2,1\n,P1,2\n",
    "long rows with a title and a supervisor": """
        Student ID,Project ID,Project title,Supervisor,Choice
        s1,P1,Compilers,Okoro,1
        s1,P3,Birdsong,Lim,2
        s2,P2,"Graphs, fast and slow",Okoro,1
        s2,P1,Compilers,Okoro,2
    """,
}


@pytest.mark.parametrize("export", EXPORTS)
def test_exports(export):
    assert lists(read(students=EXPORTS[export])) == WANTED
    loose = read_loose(export=EXPORTS[export], projects=PROJECTS)
    assert (lists(loose), ranking(loose)) == (WANTED, "")


@pytest.mark.parametrize(
    ("matrix", "text"),
    [
        ("ranks", "Student,P1,P2,P3\ns1,1,,2\ns2,2,1,0\n"),
        ("ranks", ",P1,P2,P3\ns1,1,-,2\ns2,2,1,\n"),
        ("scores", "Student,P1,P2,P3\ns1,10,0,2.5\ns2,3,4,\n"),
        ("scores", "Student,P1,P2,P3,Total\ns1,10,0,2,12\ns2,3,4,,7\nTotal,13,4,2,19\n"),
        ("ranks", 'Student,Compilers,"Graphs, fast and slow",Birdsong\ns1,1,,2\ns2,2,1,\n'),
        ("ranks", "Student,Rank these - P1,Rank these - P2,Rank these - P3\ns1,1,,2\ns2,2,1,\n"),
        ("ranks", "Student,Rank [P1],Rank [P2],Rank [P3]\ns1,1 (best),,2\ns2,2,1 (best),\n"),
        ("ranks", "Project,s1,s2\nP1,1,2\nP2,,1\nP3,2,\n"),
        (None, "Student (scores),P1,P2,P3\ns1,10,0,2.5\ns2,3,4,\n"),
    ],
)
def test_matrices(matrix, text):
    assert lists(read(students=text, matrix=matrix)) == WANTED
    assert lists(read_loose(export=text, projects=PROJECTS, matrix=matrix)) == WANTED


def test_numbered_columns_are_choices_or_a_matrix_as_their_cells_show():
    projects = "Project,Capacity\n" + "".join(f"{project},1\n" for project in range(1, 9))
    assert lists(read(students="Student,1,2\ns1,7,3\ns2,2,8\n", projects=projects)) == {"s1": "7 3", "s2": "2 8"}
    three = "Project,Capacity\n1,1\n2,1\n3,1\n"
    assert lists(read(students="Student,1,2,3\ns1,2,3,1\n", projects=three, matrix="ranks")) == {"s1": "3 1 2"}


def test_a_zero_is_not_acceptable_to_a_student_but_a_low_score_from_a_lecturer():
    reading = read(
        students="Student,P1,P2,P3\ns1,1,0,1\ns2,1,1,\ns3,1,,\n",
        rankings="Student,Okoro,Lim\ns1,0,0.68\ns2,0.5,0.6799999999999999\ns3,,0.7\n",
        matrix="scores",
    )
    assert lists(reading) == {"s1": "P1=P3", "s2": "P1=P2", "s3": "P1"}
    assert lists(reading, "lecturers") == {"Okoro": "s2 s1", "Lim": "s3 s1=s2"}
    assert "a blank or 0 is not acceptable" in " ".join(reading.notes)
    assert "a blank is not ranked and 0 is a low score" in " ".join(reading.notes)
