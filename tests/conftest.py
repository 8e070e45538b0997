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
    "*::test_*_mostly_",
    "*::test_*_nearly_always_",
    "tests/methods/test_find_fixable.py::test_a_set_just_above",
    "tests/methods/test_guided_search.py::test_an_input_that_acts_rarely",
    "tests/methods/test_verification.py::test_a_se",
    "tests/methods/test_given.py::test_delta_errs_low",
    "tests/methods/test_shapley.py::test_the_errors_are_below",
    "tests/methods/test_shapley.py::test_the_estimates_meet_the_closed_form",
    "tests/methods/test_surrogates.py::test_chaos_does_not_count",
    # These read hundreds of generated files.
    "tests/readers/test_exports.py::test_an_export_that_has_lost_lines",
    "tests/readers/test_ids.py::test_no_form_of_id",
    "tests/readers/test_readers.py::test_any_text",
    # These take large samples or fine quadratures.
    "tests/inputs/test_distributions.py::test_a_sample_of_counts",
    "tests/inputs/test_distributions.py::test_two_switches",
    "tests/inputs/test_distributions.py::test_the_limits_of_two_switches",
    "tests/inputs/test_tails.py::test_a_family_without_a_variance",
    "tests/inputs/test_tails.py::test_the_quadrature",
    "tests/methods/test_screening.py::test_both_schemes",
    "tests/methods/test_unseen_changes.py::test_the_step_is_that_of_the_output",
    "tests/test_closed_forms.py::test_the_distances",
    "tests/test_testfunctions.py::test_each_function_has_the_indices",
    # These wait for an optimiser, or for a slow peer.
    "tests/methods/designs/test_design.py::*lhs_optimized",
    "tests/methods/test_given.py::test_pawn_and_delta_agree_with_salib",
    "tests/methods/test_surrogates.py::test_a_process_is_within",
    # These draw all figures of a study.
    "tests/reports/test_fonts.py::test_a_font_that_has",
    "tests/reports/test_fonts.py::test_names_that_no_font_has",
    "tests/reports/*::test_a_study_",
    "tests/reports/test_reports.py::test_an_inferred_cost",
    "tests/reports/test_reports.py::test_every_kind_of_result",
    "tests/reports/test_reports.py::test_names_stay_text",
    "tests/reports/test_reports.py::test_the_report_of_a_search",
    "tests/reports/test_ties.py",
    "tests/reports/test_tradeoff.py::test_a_",
    # These wait for processes, or fill the memory.
    "tests/models/test_evaluate.py::test_a_busy_solver",
    "tests/models/test_evaluate.py::test_a_commands_failure",
    "tests/models/test_evaluate.py::test_a_function_that_hangs",
    "tests/models/test_evaluate.py::test_an_idle_process",
    "tests/models/test_evaluate.py::test_*_in_the_background",
    "tests/study/test_load.py::test_the_schema_accepts",
    "tests/test_environment.py::test_uv_",
    "tests/methods/test_screening.py::test_a_large_plan",
]
# The exceptions.
QUICK = [
    # These try the command line without starting the pipeline.
    "tests/cli/test_files.py::test_snakemakes_parser",
    "tests/cli/test_gsa_module.py",
    "tests/cli/test_table_of_runs.py::test_a_dry_run",
    # The smallest case stands for the others.
    "tests/methods/test_shapley.py::test_the_estimates_meet_the_closed_form*case0",
]


def pytest_configure(config):
    # In pyproject.toml, this filter would load NumPy before the number of threads is set above.
    config.addinivalue_line("filterwarnings", "error::corrsens.CorrsensWarning")


def is_among(test, starts):
    return any(fnmatchcase(test.nodeid, f"{start}*") for start in starts)


def pytest_itemcollected(item):
    if is_among(item, SLOW) and not is_among(item, QUICK):
        item.add_marker(pytest.mark.slow)
