"""The report to print for a committee: one HTML document, with no script and nothing to fetch."""

from strongmatch.report.document import STYLE, result_report

__all__ = ["STYLE", "result_report"]
