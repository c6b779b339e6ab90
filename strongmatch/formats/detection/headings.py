"""What a column heading hints at, from "Capacity" to "What is your second choice of project?"."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from strongmatch.formats.grids.cells import words
from strongmatch.formats.reading import Scale

STUDENT = "(?:student|candidate|applicant|pupil|learner|participant|studierender?|etudiant|estudiante|alumno)s?"
PROJECT = "(?:project|topic|thesis|dissertation|proposal|placement|cent(?:re|er)|projekt|thema|projet|sujet|proyecto)s?"
LECTURER = (
    "(?:lecturer|supervisor|advis[eo]r|staff(?: ?member)?|faculty ?member|prof(?:essor)?|teacher|instructor|mentor"
    "|director|betreuer(?:in)?|dozent(?:in)?|encadrant|enseignant|profesor)s?"
)
GONE = (
    "(?:withdrawn?|withdrew|inactive|cancell?ed|deleted|archived|unavailable|not (?:running|offered)|suspended|on leave"
    "|(?:on )?sabbatical|dropped out)"
)
_ID = (
    "(?:id(?: ?(?:number|no))?|identifier|identification(?: number)?|number|no|nr|num|code|ref|reference|nummer|numero)"
)
_NOT_A_COUNT = r"(?!(?:number|no|nr|num) (?:student|\w+s)$)"
_ROLE = "(?:(?:main|primary|lead|first|1 st|principal|academic|project|thesis) ?)*"
_EMAIL = "(?:e ?)?mail(?: ?(?:address|adresse|id))?"
_CAMPUS = "(?:university|uni|college|school|campus|institutional)"
_CHOICE = (
    "(?:choices?|preferences?|preferred|pref|option|pick|priority|rank(?:ed|ing)?|wish|selection|favou?rite"
    "|wahl|wunsch|prioritat|choix|v(?:oe|œ)u|opcion|preferencia|scelta|keuze)"
)
_PLACES = (
    "(?:capacity|capacities|cap|quota|places|seats|slots|spaces|spots|vacancies|positions|openings|(?:work)?load"
    "|limit|kapazitat|platze|capacite|capacidad|plazas)"
)
_HOW_MANY = (
    rf"(?:{_PLACES}|max(?:imum)?|upper bound|(?:group|team) size|(?:how many|number|no|num|nr|n|total) {STUDENT}"
    rf"|{STUDENT} (?:count|per \w+|allowed|required|needed|wanted|accepted))"
)
_GRADE = "(?:grades?|marks?|[cs]?gpa|wam|scores?|average|avg|percentage|points|rating|moyenne|notenschnitt)"
_AGREED = "(?:agreed|arranged|assigned|allocated|matched)"
_UNWANTED = "(?:excluded|unacceptable|unwanted|ineligible|forbidden|rejected|refused|blocked)"
_PROJECTS = "(?:projects|topics|theses|dissertations|projekte|themen|projets|sujets|proyectos|temas)"
_EITHER = f"(?:{PROJECT}|{STUDENT})"
_TAG = "(?:(?:degree |study )?program(?:me)?|degree|course|stream|track|pathway|major|tag|studiengang)s?"
_NOT_A_CAPACITY = rf"(?!.*\b(?:taken|filled|used|left|remaining|current|allocated|assigned|word|{_GRADE})\b)"

# The first rule that fits a heading gives its kind. Of two columns of one kind, that of the earlier rule is read.
_RULES = [
    (kind, re.compile(pattern))
    for kind, pattern in (
        ("time", "time ?stamp|completion time|recorded ?date|(date |time )?submitted( at| on| date| time)?"),
        ("time", "submission ?(time|date)|zeitstempel|horodateur|marca temporal"),
        ("time", "end ?date|date( time)?|time|last (modified|updated)( time)?"),
        ("started", "start ?(time|date)"),
        ("response", f"(response|respondent|submission) ?{_ID}?|duration"),
        ("response", r"(question( id)?|possible points|(auto|manual) score) \d+"),
        ("pinned", rf"({_EITHER} )?(pin(ned)?|fixed|locked|reserved for)( to| {_EITHER})?"),
        ("pinned", rf"(.* )?(pre ?{_AGREED}|{_AGREED} in advance|already {_AGREED})( .*)?|agreed {PROJECT}"),
        ("vetoes", rf"veto(es|ed|s)?( {_EITHER})?|{_UNWANTED} {_EITHER}( \d+)?|conflicts?( interest)?|not with"),
        ("vetoes", rf"({_EITHER} (\w+ ){{0,3}})?(avoid|not want(ed)?|(cannot|will not) (take|do|supervise))( \d+)?"),
        ("open_to", rf"(open|restricted|available|limited) (only )?to( .*)?|(eligible|allowed) {_TAG}|eligibility"),
        ("tags", rf"({STUDENT} )?{_TAG}"),
        ("must_run", r"(must|has to|always) (be )?runs?|compulsory|mandatory"),
        (
            "included",
            "(still |currently )?(a[ck]tive?|available|offered|on offer|running|enabled|finished|completed?"
            r"|taking part|included?)( this year|( in)?( \d+)+)?",
        ),
        ("excluded", rf"({_EITHER} )?({GONE}|closed|not available|excluded?)( this year)?"),
        ("status", rf"({STUDENT} |{PROJECT} |response )?(status|state)|availability|distribution channel|progress"),
        ("eligible", "eligible|allowed|qualified|permitted"),
        (
            "max_projects",
            rf"(?!.*{STUDENT})((.* )?(max(imum)?|most|limit|how many) ?(\w+ ){{0,2}}{_PROJECTS}( .*)?|projects max)",
        ),
        ("max_projects", rf"(?!.*student)({_ID} {_PROJECTS} (\w+ )?(can|may|willing|able) .*)"),
        ("target", rf"({LECTURER} )?(target|ideal)( {_HOW_MANY}| {STUDENT}| number)?|(work)?load target"),
        ("co_lecturer", f"(co|second(ary)?|2 nd|additional|other|joint|assistant) ?{LECTURER}( .*)?|{LECTURER} [2-9]"),
        ("student_id", f"{STUDENT} ?{_ID}|{_NOT_A_COUNT}{_ID} {STUDENT}"),
        (
            "student_id",
            rf"({STUDENT} )?(matric\w*|matrikel\w*|(registration|reg|roll|enroll?ment|exam) ?{_ID})( {_ID})?",
        ),
        ("student_id", f"{_CAMPUS} ({STUDENT} )?{_ID}|sid|guid|uun|uid|net ?id"),
        ("student_name", f"{STUDENT} ?(full )?name|name {STUDENT}"),
        ("student_email", f"{STUDENT} ?{_EMAIL}"),
        ("student", STUDENT),
        ("project_id", f"{PROJECT} ?{_ID}|{_NOT_A_COUNT}{_ID} {PROJECT}|pid"),
        ("project_name", f"({PROJECT} ?)?(title|titel|titre|titulo)|{PROJECT} ?name|(name|title) {PROJECT}"),
        ("project", f"(research |chosen |proposed )?{PROJECT}( cent(re|er))?"),
        ("project", f"(allocated|assigned) {PROJECT}|{PROJECT} (allocated|assigned)"),
        ("outcome", f"(final |{PROJECT} )?(allocat(ion|ed)|assign(ment|ed)|match(ed)?)( to)?"),
        ("lecturer_id", f"{_ROLE}{LECTURER} ?({_ID}|initials|user ?name)|{_NOT_A_COUNT}{_ID} {LECTURER}|lid"),
        ("lecturer_name", f"{_ROLE}{LECTURER} ?(full )?name|name {LECTURER}"),
        ("lecturer_email", f"{_ROLE}{LECTURER} ?{_EMAIL}"),
        ("lecturer", f"{_ROLE}{LECTURER}( 1)?|(offered|proposed|supervised) by"),
        ("lecturer", f"proposer|tutor|academic|pi|principal investigator|{PROJECT} (lead(er)?|owner|guide)"),
        ("lecturer", "faculty( name)?|owner|guide|host|convenor|convener"),
        ("id", "id( ?(number|no))?|identifier|code|ref|reference"),
        ("username", "user ?(name|id)|login|initials"),
        ("serial", "no|nr|num|number|s ?no|sr no|index|row"),
        ("email", f"({_CAMPUS} )?{_EMAIL}"),
        ("name", "(full ?)?name|nom|nombre|naam"),
        ("given_name", f"({STUDENT} )?((first|given) ?names?|forenames?|vorname|prenom)"),
        ("family_name", f"({STUDENT} )?((last|family) ?name|surname|nachname|apellidos?)"),
        ("minimum", rf"{_NOT_A_CAPACITY}(\w+ )?(min(imum)?|lower) ?({_HOW_MANY}|{STUDENT}|size|bound|number)?"),
        ("lecturer_capacity", f"{_NOT_A_CAPACITY}({LECTURER} ?(total )?{_HOW_MANY}.*|{_HOW_MANY}.* {LECTURER})"),
        ("capacity", f"({PROJECT} ?)?(max(imum)? ?)?(capacity|{STUDENT})"),
        ("capacity", rf"{_NOT_A_CAPACITY}(.* )?{_HOW_MANY}( .*)?|max(size|load|places)|size"),
        ("rank", f"(({STUDENT}|overall|class|merit|cohort|academic|year|final|{_GRADE}) ?)*(rank(ing)?|position|rang)"),
        ("rank", f"order merit|merit order|rank(ing)? (order|in \\w+)|(choice|preference|pref) ?(rank|order|{_ID})"),
        ("rank", f"order( preference)?|({PROJECT}|{LECTURER}) ?rank"),
        ("choice", "choice"),
        ("weight", "preference|pref|priority|weight|value|interest"),
        (
            "grade",
            rf"(\w+ )?(overall|final|weighted|cumulative|total) (\w+ )?{_GRADE}|(\w+ )?(average|[cs]?gpa)( \w+)?",
        ),
        ("grade", rf"(?!grade level)(\w+ ){{0,3}}{_GRADE}( \w+){{0,3}}"),
        ("grade", r"percentile( rank)?|(exam|degree|overall|year \d) results?|(degree )?classification|degree class"),
        ("list", r"(.* )?(preferences|prefs|choices|rankings|ranked|preference list|rank .*|in order.*)( .*)?"),
        ("list", r"(.* )?(drag|sort|arrange|reorder|order|prioriti[sz]e) .*"),
        ("list", f"preferred ({PROJECT}|{STUDENT})"),
        ("student_id", rf"(?!.*\b(partner|friend|confirm|other|{LECTURER})).*\b({STUDENT}|matric\w*) {_ID}\b.*"),
    )
]
_FILLER = re.compile("what|is|are|your|please|enter|provide|give|state|type|write|select|choose|the|of|s|my|here")
_ORDINALS = (  # noqa: SIM905
    "first|top|erste?|erstwunsch|erstwahl|premier|primera second|zweite?|zweitwunsch|zweitwahl|deuxieme|segunda "
    "third|dritte?|drittwunsch|drittwahl|troisieme|tercera fourth fifth sixth seventh eighth ninth tenth eleventh "
    "twelfth thirteenth fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
).split()
_CARDINALS = "one two three four five six seven eight nine ten".split()  # noqa: SIM905
_ORDINAL_WORD = re.compile(
    r"\b(?:" + "|".join(f"({word})" for word in _ORDINALS) + r"|(\d{1,6}) (?:st|nd|rd|th|er|e|eme))"
    rf"(?=\b|{_CHOICE})(?! (?:\d|name|year|supervisor|semester|{'|'.join(_CARDINALS)}))"
)
_NUMBER = rf"(\d{{1,6}}|{'|'.join(_CARDINALS)})"
_NUMBER_AFTER = re.compile(rf"(?:\b|(?<=project))(?:{_CHOICE}|{PROJECT}|{STUDENT}) (?:no |number |nr )?{_NUMBER}\b")
_NUMBER_BEFORE = re.compile(rf"(?:.* )?{_NUMBER} (?:choice|preference|priority|wahl|wunsch|prioritat|choix)")
_NUMBER_ALONE = re.compile(r"(?:(?:c|ch|p|r|tier) )?(\d{1,6})(?: 0)?")
_ABOUT_CHOICES = re.compile(rf"{_CHOICE}|{PROJECT}|{STUDENT}")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NOT_WANTED = re.compile(r"\b(avoid|exclu[ds]|veto|unacceptable|unwanted|reject|not want|previous|past\b|completed)")
_RESERVE = re.compile(rf"(reserve|back ?up|fall ?back|alternat(iv)?e|insurance)( {_CHOICE})?( {PROJECT})?")
_GRID_ROW = re.compile(r"\[(.+)\]$")
_BEST = r"(?:is |are |means |being )?(?:the )?(?:best|better|top|first|highest|most)"
_SAYS_RANKS = re.compile(rf"\b(?:1|low(?:er|est)?) {_BEST}|\branks\b")
_SAYS_SCORES = re.compile(
    rf"\b(?:high(?:er|est)?|(?:[2-9]|10) is) {_BEST}|\b1 (?:is )?(?:the )?(?:worst|lowest|least)|\bscores\b"
)
_LONGEST_HEADING = 400


@dataclass(frozen=True)
class Hint:
    """`kind` is "" when unknown. For a "place" in a list, or a "numbered" column, `order` is its number."""

    kind: str = ""
    order: int = 0


@lru_cache(maxsize=4096)
def hint(heading: str) -> Hint:
    if heading == "#":
        return Hint("serial")
    if heading.casefold() == "response type":
        return Hint("status")
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[-_LONGEST_HEADING:]).replace("#", " no ")
    heading = re.sub(r"(?i)^(\w+) \((max|min)(?:imum|\.)?\)$", r"\2 \1", heading.replace("(s)", ""))
    if (row := _GRID_ROW.search(heading)) and (inner := hint(row[1])).kind in ("place", "numbered"):
        return Hint("place", inner.order)
    plain = _plain(_ASIDE.sub(" ", heading))
    if alone := _NUMBER_ALONE.fullmatch(plain):
        return Hint("numbered", int(alone[1]))
    if re.search(r"\w (best|favou?rite|preferred|strongest) first$", plain):
        return Hint("list")
    if (place := _place(plain)) is not None and not re.search(rf"pre ?{_AGREED}|{_AGREED} in advance", plain):
        return Hint("place", place)
    # The corner of a matrix, "Student \ Project", names the rows first. A question may have a number and a hint.
    first_part = re.split(r"\\|/|\?|\n|: | - ", re.sub(r"^Q?\d+[.):]\s*", "", _ASIDE.sub(" ", heading)))[0]
    for text in (_plain(first_part), plain):
        for order, (kind, rule) in enumerate(_RULES):
            if rule.fullmatch(text):
                return Hint("list" if kind == "rank" and row else kind, order)
    if (place := _place(_plain(heading))) is not None:
        return Hint("place", place)
    return Hint()


def _plain(text: str) -> str:
    return " ".join(word for word in words(text) if not _FILLER.fullmatch(word))


def _place(plain: str) -> int | None:
    """The position in a list that the words name. "If not your first choice, your second?" is the second."""
    if _NOT_WANTED.search(plain) and not re.search(rf"\b{_CHOICE}\b", plain):
        return None
    if _ABOUT_CHOICES.search(plain) or _ORDINAL_WORD.fullmatch(plain):
        places = [int(found[len(_ORDINALS) + 1] or found.lastindex or 0) for found in _ORDINAL_WORD.finditer(plain)]
        if places and not re.search(r"\btop (choices|projects|preferences)", plain):
            return max(places)
    if re.search(r"\brank \w+ (projects|students|choices|topics)", plain):
        return None
    found = _NUMBER_AFTER.search(plain) or _NUMBER_BEFORE.fullmatch(plain)
    if found is None:
        return None
    place = _CARDINALS.index(found[1]) + 1 if found[1] in _CARDINALS else int(found[1])
    return None if 1990 < place < 2100 and found[0] != plain else place


def place_in_words(cell: str) -> int | None:
    """2 for "2nd choice", "Second" or "Choice 2", as the grid of a form has them."""
    found = hint(cell) if len(cell) < 40 else Hint()
    return found.order if found.kind == "place" and not re.search(f"{PROJECT}|{STUDENT}", cell.lower()) else None


def mentions_a_choice(heading: str) -> bool:
    """As "Choice", "Preference B" or "Option III" do, which give no number."""
    return bool(re.fullmatch(rf"(?:{PROJECT} )?(?:{_CHOICE}|{PROJECT})(?: [a-z]| [ivx]+)?", _plain(heading[:60])))


def is_a_reserve(heading: str) -> bool:
    """As "Reserve" and "Backup choice" are, which come after the numbered choices."""
    return bool(_RESERVE.fullmatch(_plain(_ASIDE.sub(" ", heading[:100]))))


def counts_something_else(heading: str) -> bool:
    """As "Max hours" and "Budget limit" do, which say how many, but not of students."""
    plain = _plain(_ASIDE.sub(" ", heading[:_LONGEST_HEADING]))
    rest = re.sub(rf"\b(max(imum)?|limit|upper|bound|total|overall|per|{_ID}|{PROJECT}|{LECTURER})\b", "", plain)
    return bool(rest.strip()) and not re.search(rf"{STUDENT}|{_PLACES}|size|people|persons|members|supervis", rest)


def stated_scale(heading: str) -> Scale | None:
    """The direction that a heading spells out, as in "Grade (1 is best)" or "Student (scores)"."""
    asides = " ".join(words(" ".join(_ASIDE.findall(heading[-_LONGEST_HEADING:])).replace("=", " is ")))
    says_ranks, says_scores = bool(_SAYS_RANKS.search(asides)), bool(_SAYS_SCORES.search(asides))
    return None if says_ranks == says_scores else "ranks" if says_ranks else "scores"


def is_surely_a_header(cells: Sequence[str]) -> bool:
    """Whether one heading says whom the rows are about, and another what is known of them."""
    kinds = {hint(cell).kind for cell in cells[:200] if cell}
    says_whom = any(kind.startswith(("student", "project", "lecturer")) or kind == "name" for kind in kinds)
    return says_whom and header_score(cells) > 1


def may_be_a_person(heading: str) -> bool:
    """As "Max Weber" and "Mark" may, although they also read as a capacity and a grade."""
    return bool(re.fullmatch(r"(Max|Mark)( \w+)*", heading)) and not re.search(f"{STUDENT}|{_PLACES}", heading.lower())


def header_score(cells: Sequence[str]) -> int:
    """How many different kinds of heading a row holds."""
    kinds = {hint(cell).kind for cell in cells[:200] if cell} - {"", "numbered"}
    starts_with_an_id = bool(cells) and not hint(cells[0]).kind.startswith("student") and cells[0][-1:].isdigit()
    return 0 if starts_with_an_id and kinds <= {"place", "lecturer"} else len(kinds)
