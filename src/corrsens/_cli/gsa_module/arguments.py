"""What the four commands share in reading their arguments."""

import argparse
import sys

from corrsens._version import __version__

SEPARATORS = {"csv": ",", "tsv": "\t", "txt": " "}
IGNORED = "accepted, and ignored"


def new_parser(command: str, description: str) -> argparse.ArgumentParser:
    """A parser that knows -h and -V."""
    parser = argparse.ArgumentParser(prog=command, description=description)
    version = f"{command} (corrsens {__version__}, after gsa-module 0.9.0)"
    parser.add_argument("-V", "--version", action="version", version=version)
    return parser


def note(text: str) -> None:
    """Tell the user something on standard error, which leaves standard output to scripts."""
    print(f"note: {text}", file=sys.stderr)


def note_ignored_files(*paths: str | None) -> None:
    """Say that the given files of direction numbers, or Sobol' generators, are not read."""
    reason = "Sobol' points always come from SciPy, with the direction numbers new-joe-kuo-6.21201"
    for path in paths:
        if path is not None:
            note(f"{path} is ignored: {reason}")
