"""Which source files a piece of Python imports. A change in one of them outdates its results."""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_SITE = Path(__file__).parents[2]


def library_files(script: Path, modules: Iterable[str] = ()) -> list[str]:
    """The files of corrsens that a script and these modules load when they are imported."""
    roots = [script, *(file for module in modules for file in module_files(module, _SITE))]
    return sorted(str(file) for file in _closure(roots, {_SITE}, deferred=False) - {script})


def local_files(script: Path, folder: Path) -> set[Path]:
    """A user's script, and all that it may import from beside it or from `folder`."""
    folders = {folder, script.parent}
    if b"sys.path" in (source := script.read_bytes()):
        words = re.findall(rb"""["']([\w./-]{1,200})["']""", source)
        folders |= {
            path for base in folders for word in words if (path := base / word.decode()).is_dir()
        }
    return _closure([script], folders, deferred=True)


def _closure(roots: list[Path], folders: set[Path], *, deferred: bool) -> set[Path]:
    found: set[Path] = set()
    while roots:
        if (file := roots.pop()) not in found:
            found.add(file)
            for module, level in _imports(file, deferred=deferred):
                # In an installed copy, the library's folder holds other packages too.
                if deferred or module.split(".")[0] == "corrsens":
                    bases = [file.parents[level - 1]] if level else folders
                    roots += [each for base in bases for each in module_files(module, base)]
    return found


@cache
def module_files(module: str, folder: Path) -> tuple[Path, ...]:
    """The files that importing a module runs: its own and those of its packages."""
    package, stem = module.rpartition(".")[0], folder.joinpath(*module.split("."))
    own = (Path(f"{stem}{ending}") for ending in ("/__init__.py", ".py", *EXTENSION_SUFFIXES))
    return (*(module_files(package, folder) if package else ()), *filter(Path.is_file, own))


@cache
def _imports(file: Path, *, deferred: bool) -> list[tuple[str, int]]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return []  # Compiled code, or an error that running the file will report.
    return list(_named(ast.walk(tree) if deferred else tree.body))


def _named(nodes: Iterable[ast.AST]) -> Iterator[tuple[str, int]]:
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            yield from ((prefix + alias.name, node.level) for alias in node.names)
