"""Parts of a report, for a test that has a `Result`."""

from corrsens._reports import answer as answers
from corrsens._reports import labels
from corrsens._views.result import findings_of


def answer(result, **options):
    return answers.answer(findings_of(result), **options)


def leading_measure(result, output):
    return labels.leading_measure(findings_of(result), output)
