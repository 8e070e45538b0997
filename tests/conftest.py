import os
import signal
from fnmatch import fnmatchcase

# Before NumPy loads: the tests run side by side, and small products gain nothing from threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "agg")
import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

# A shell has its background jobs ignore Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

# What `-m "not slow"` leaves out, by the start of a test's id. A * stands for any text.
SLOW = [
    # These start the pipeline or a build.
    "tests/cli/",
    "tests/replication/test_build.py",
    "tests/replication/test_config.py",
    "tests/replication/test_paper.py",
    "tests/replication/test_resume.py",
    "tests/test_docs.py::test_the_examples_run",
    "tests/methods/test_new_method.py",
    "tests/test_gallery.py",
    "tests/test_public.py::test_a_folder_of_format_1",
    "tests/test_releases.py",
    "tests/test_site.py",
    "tests/test_wheel.py",
    # These compile the application's model.
    "tests/application/test_comparison.py",
    "tests/application/test_model.py",
    # These repeat an analysis many times, to count how often it errs.
    "tests/methods/test_intervals.py",
    "tests/methods/test_surrogate_shares.py",
    "*::test_*_autocorrelated_chain",
    "*::test_*_by_chance",
    "*::test_*_cover_",
    "*::test_*_is_covered",
    "*::test_*_in_most_studies",
    "*::test_*_not_overlooked",
    "*::test_*_once_in_twenty",
    "*::test_*_pure_noise",
    "*::test_*_seldom_",
    # These take large samples or fine quadratures.
    "tests/inputs/test_distributions.py::test_a_sample_of_counts",
    "tests/inputs/test_distributions.py::test_two_switches",
    "tests/inputs/test_tails.py::test_the_quadrature",
    # These draw all figures of a study.
    "tests/reports/*::test_a_study_",
    "tests/reports/test_reports.py::test_an_inferred_cost",
    "tests/reports/test_reports.py::test_every_kind_of_result",
    "tests/reports/test_reports.py::test_the_report_of_a_search",
    # These wait for processes, or fill the memory.
    "tests/models/test_evaluate.py::test_a_busy_solver",
    "tests/models/test_evaluate.py::test_a_commands_failure",
    "tests/models/test_evaluate.py::test_*_in_the_background",
    "tests/methods/test_screening.py::test_a_large_plan",
]
# The exceptions, which try the command line without starting the pipeline.
QUICK = [
    "tests/cli/test_files.py::test_snakemakes_parser",
    "tests/cli/test_gsa_module.py",
    "tests/cli/test_table_of_runs.py::test_a_dry_run",
]


def pytest_configure(config):
    # In pyproject.toml, this filter would load NumPy before the number of threads is set above.
    config.addinivalue_line("filterwarnings", "error::corrsens.CorrsensWarning")


def is_among(test, starts):
    return any(fnmatchcase(test.nodeid, f"{start}*") for start in starts)


def pytest_itemcollected(item):
    if is_among(item, SLOW) and not is_among(item, QUICK):
        item.add_marker(pytest.mark.slow)
