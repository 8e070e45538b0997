"""Which local source files a user's Python script imports. They are part of the model."""

import ast
import re
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def local_files(script: Path, folder: Path) -> set[Path]:
    """A user's script, and all that it may import from beside it or from `folder`."""
    folders = {folder, script.parent}
    if b"sys.path" in (source := script.read_bytes()):
        words = re.findall(rb"""["']([\w./-]{1,200})["']""", source)
        folders |= {
            path for base in folders for word in words if (path := base / word.decode()).is_dir()
        }
    found: set[Path] = set()
    waiting = [script]
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            for module, level in _imports(file):
                bases = [file.parents[level - 1]] if level else folders
                waiting += [each for base in bases for each in module_files(module, base)]
    return found


def module_files(module: str, folder: Path) -> tuple[Path, ...]:
    """The files that importing a module runs: its own and those of its packages."""
    package, stem = module.rpartition(".")[0], folder.joinpath(*module.split("."))
    own = (Path(f"{stem}{ending}") for ending in ("/__init__.py", ".py", *EXTENSION_SUFFIXES))
    return (*(module_files(package, folder) if package else ()), *filter(Path.is_file, own))


def _imports(file: Path) -> Iterator[tuple[str, int]]:
    """Each imported name, with the number of dots before it."""
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return  # Compiled code, or an error that running the file will report.
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            yield from ((prefix + alias.name, node.level) for alias in node.names)
