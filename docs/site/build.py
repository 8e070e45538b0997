"""Build the manual as a site in results/docs/. Any warning makes the exit status 1."""

import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SITE = ROOT / "results" / "docs"


def main() -> None:
    # Sphinx removes no page of an earlier build, and autosummary none of its sources.
    for folder in (SITE, HERE / "api"):
        if folder.exists():
            shutil.rmtree(folder)
    with tempfile.TemporaryDirectory() as cache:
        flags = ["--quiet", "--fail-on-warning", "--conf-dir", str(HERE), "--doctree-dir", cache]
        status = build_main([*flags, str(ROOT), str(SITE)])
    if (SITE / "README.html").exists():
        shutil.copy(SITE / "README.html", SITE / "index.html")
    if status:
        sys.exit("error: the site has the faults above")
    print(f"The site is built. Open {SITE / 'index.html'}")


if __name__ == "__main__":
    main()
