"""The time to download a large result beside the time of its job, through a real `strongmatch serve`."""

import io
import sys
import tempfile
from datetime import datetime
from functools import partial

from openpyxl import Workbook

from benchmarks.measuring import Document, duration, print_table, timed
from strongmatch import Client, Cohort, random_cohort
from strongmatch.formats.writing.views import Views
from tests.e2e.harness import serve

_DOWNLOADS = {
    "Workbook": ("xlsx", None),
    "CSV": ("csv", None),
    "Letters": ("xlsx", "letters"),
    "Report": ("html", None),
}


def through_openpyxl(document: Document, result: Document) -> None:
    """The workbook's rows, in openpyxl's fastest mode."""
    views, book = Views(Cohort.from_dict(document), result), Workbook(write_only=True)
    for rows in (views.students, views.projects, views.lecturers, views.unassigned, views.blocking_pairs):
        sheet = book.create_sheet()
        for row in rows():
            sheet.append(row)
    book.save(io.BytesIO())


def measured(client: Client, students: int, ties: float) -> list[str]:
    document = random_cohort(students, student_ties=ties, lecturer_ties=ties)
    job = client.wait(client.submit(document)["id"])
    started, finished = (datetime.fromisoformat(moment or "") for moment in (job["started_at"], job["finished_at"]))
    solving = (finished - started).total_seconds()
    times = [timed(partial(client.result_file, job["id"], kind, view=view))[0] for kind, view in _DOWNLOADS.values()]
    times.append(timed(partial(through_openpyxl, document, client.result(job["id"])))[0])
    return [
        f"{students:,} students, ties {ties}",
        duration(solving),
        *(f"{duration(each)}, {each / solving:.2f}×" for each in times),
    ]


def main(students: int = 100_000) -> None:
    with tempfile.TemporaryDirectory() as folder, serve(folder) as service, Client(service.url, timeout=600) as client:
        rows = (measured(client, students, ties) for ties in (0.2, 0))
        print_table(["Cohort", "Job", *_DOWNLOADS, "The workbook by openpyxl"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
