"""Which source files a piece of Python imports. A change in one of them outdates its results."""

import ast
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_SITE = Path(__file__).parents[2]


def library_files(script: Path, modules: Iterable[str] = ()) -> list[str]:
    """The files of corrsens that a script and these modules load when they are imported."""
    roots = [script, *(file for module in modules for file in _files(module, _SITE))]
    return sorted(str(file) for file in _closure(roots, _SITE, deferred=False) - {script})


def local_files(script: Path, *folders: Path) -> set[Path]:
    """A user's script, and all that it may import from these folders."""
    return set().union(*(_closure([script], folder, deferred=True) for folder in folders))


def _closure(roots: list[Path], folder: Path, *, deferred: bool) -> set[Path]:
    found: set[Path] = set()
    while roots:
        if (file := roots.pop()) not in found:
            found.add(file)
            for module, level in _imports(file, deferred=deferred):
                # In an installed copy, the library's folder holds other packages too.
                if deferred or module.split(".")[0] == "corrsens":
                    roots += _files(module, file.parents[level - 1] if level else folder)
    return found


def _files(module: str, folder: Path) -> list[Path]:
    """The files that importing a module runs: its own and those of its packages."""
    parts = module.split(".")
    stems = [folder.joinpath(*parts[: n + 1]) for n in range(len(parts))]
    files = (file for stem in stems for file in (stem / "__init__.py", Path(f"{stem}.py")))
    return [file for file in files if _exists(file)]


_exists = cache(Path.is_file)


@cache
def _imports(file: Path, *, deferred: bool) -> list[tuple[str, int]]:
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):
        return []  # Running the file will report it.
    return list(_named(ast.walk(tree) if deferred else tree.body))


def _named(nodes: Iterable[ast.AST]) -> Iterator[tuple[str, int]]:
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((alias.name, 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            yield from ((prefix + alias.name, node.level) for alias in node.names)
