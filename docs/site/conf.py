"""The settings of Sphinx. build.py starts it, with the repository as the folder of sources."""

import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
# Our extensions, and the docstrings of this checkout, whatever is installed.
sys.path[:0] = [str(HERE), str(HERE.parents[1] / "src")]

import corrsens  # noqa: E402

project = "corrsens"
release = corrsens.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "config/README.md", "docs/**"]
exclude_patterns = ["docs/site/modules.rst", "docs/site/navigation.md", "docs/site/templates"]
exclude_patterns += [".*", "results"]  # Sphinx would search all of these, .venv too, for pages.
nitpicky = True
smartquotes = False  # They would turn --flag into a dash.
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "docstrings",
    "formulas",
    "github",
]

# Markdown as GitHub reads it.
myst_enable_extensions = ["alert", "dollarmath", "html_image", "strikethrough"]
myst_heading_anchors = 6
myst_fence_as_directive = ["math"]
myst_dmath_allow_labels = False
myst_dmath_allow_space = False
myst_dmath_allow_digits = False
myst_dmath_double_inline = True

# The API reference.
default_role = "py:obj"
add_function_parentheses = False
autodoc_typehints = "none"  # The docstrings give the types, in words.
autodoc_member_order = "bysource"
templates_path = [str(HERE / "templates")]
autosummary_generate = ["docs/site/modules.rst"]
autosummary_ignore_module_all = False
autosummary_imported_members = True
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_aliases = {
    **{name: f"corrsens.{name}" for name in corrsens.__all__ if name[0].isupper()},
    "Benchmark": "corrsens.testfunctions.Benchmark",
}
numpydoc_xref_ignore = "all"
numpydoc_validation_checks = {
    "GL06",  # an unknown section
    "GL07",  # sections out of order
    "GL08",  # no docstring
    "PR01",  # a parameter that the docstring lacks
    "PR02",  # a parameter that the signature lacks
    "PR07",  # a parameter without a description
    "PR10",  # no space before the colon of a parameter
    "SS01",  # no summary
}
# A class that users do not make says so, and leaves its constructor undocumented.
numpydoc_validation_overrides = {"PR01": [r"not\s+(made\s+)?directly"]}

html_theme = "furo"
html_title = f"corrsens {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # They are fetched, which a browser refuses under file://.
