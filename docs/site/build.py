"""Build the manual as a site in results/docs/. Any warning makes the exit status 1.

Sphinx reads a temporary folder, which holds copies of the Markdown pages at the places that they
have in the repository, and the generated pages of the API reference.
"""

import io
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.console import nocolor

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SITE = ROOT / "results" / "docs"
sys.path.insert(0, str(ROOT / "src"))  # The docstrings of this checkout, whatever is installed.

import addresses  # noqa: E402
import pages  # noqa: E402
import reference  # noqa: E402


def run_sphinx(source: Path, built: Path) -> list[str]:
    """Build the HTML, and return the warnings, with paths as in the repository."""
    log = io.StringIO()
    nocolor()
    doctrees = source.with_name("doctrees")
    with warnings.catch_warnings(record=True) as caught:
        Sphinx(source, HERE, built, doctrees, "html", status=None, warning=log).build()
    # numpydoc reports some faults, such as too short an underline, past Sphinx's log.
    for message in dict.fromkeys(str(w.message) for w in caught if w.category is UserWarning):
        print(message, file=log)
    return log.getvalue().replace(f"{source}/", "").replace(f"{ROOT}/", "").splitlines()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch).resolve() / "source", Path(scratch).resolve() / "html"
        faults = pages.write(ROOT, source)
        reference.write(source / "api")
        faults += run_sphinx(source, built)
        # Sphinx copies the pictures of Markdown, but not those of an <img>.
        shutil.copytree(ROOT / "docs/images", built / "docs/images")
        faults += addresses.faults(built)
        shutil.copy(built / "README.html", built / "index.html")
        if SITE.exists():
            shutil.rmtree(SITE)
        shutil.copytree(built, SITE)
    if faults:
        print(*faults, sep="\n", file=sys.stderr)
        sys.exit(f"error: the site has the faults above. To see them, open {SITE / 'index.html'}")
    print(f"The site is built. Open {SITE / 'index.html'}")


if __name__ == "__main__":
    main()
