"""Which files make up a model. A change in any of them makes it another model."""

import os
import re
import shlex
import shutil
from pathlib import Path

from corrsens._errors import CorrsensError
from corrsens._models.local_imports import local_files, module_files
from corrsens._store.layout import is_results_folder

_SCRIPTS = {".py", ".r", ".jl", ".m", ".sh", ".pl", ".rb", ".js", ".lua", ".do", ".jar", ".awk"}
# An update of these is no change of the model.
_TOOL = re.compile(
    r"(python|pypy|rscript|julia|octave|matlab|node|java|perl|ruby|(ba|z|da)?sh|uv|conda|mpirun"
    r"|mpiexec|srun)[\d.]*"
)
_SYSTEM_FOLDERS = (Path("/bin"), Path("/usr/bin"))


def declared_files(pattern: str, folder: Path) -> set[Path]:
    """The files that an entry of ``depends_on`` names: a file, a folder or a pattern."""
    path = folder / pattern
    if "**" in re.sub(r"(^|/)\*\*(/|$)", "", pattern):
        raise CorrsensError(f"in depends_on, ** must stand alone, as in data/**/*.csv: {pattern!r}")
    base = Path(path.anchor) if Path(pattern).is_absolute() else folder
    paths = [path] if path.exists() else base.glob(str(path.relative_to(base)))
    found = {file for each in paths for file in _within(each, frozenset())}
    files = {
        file
        for file in found
        if "__pycache__" not in file.parts
        and not any(is_results_folder(p) for p in file.parents if not folder.is_relative_to(p))
    }
    if not files:
        raise CorrsensError(f"depends_on names {pattern!r}, but {folder} has no such file")
    return files


def _within(path: Path, above: frozenset[Path]) -> list[Path]:
    """All files at or under a path, through links too, unless those lead in a circle."""
    if not path.is_dir() or path.resolve() in above:
        return [path] if path.is_file() else []
    return [file for child in path.iterdir() for file in _within(child, above | {path.resolve()})]


def function_files(target: str, folder: Path) -> set[Path]:
    file, _, function = target.rpartition(":")
    if not file.endswith(".py") or not function.isidentifier():
        raise CorrsensError(f"python must be FILE.py:FUNCTION, such as model.py:f, not {target!r}")
    if not (folder / file).is_file():
        raise CorrsensError(f"there is no file {folder / file}")
    return local_files(folder / file, folder)


def command_files(command: str, folder: Path) -> tuple[set[Path], set[Path]]:
    """The programs and scripts that a command names; and its other files, which may be logs."""
    lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    try:
        words = list(lexer)
    except ValueError as error:
        raise CorrsensError(f"the command cannot be read: {error}") from None
    if re.fullmatch(r"\.?/[\w./-]+", words[0]) and not (folder / words[0]).exists():
        raise CorrsensError(f"there is no program {folder / words[0]}")
    code: set[Path] = set()
    others: set[Path] = set()
    here = folder
    for previous, word in zip([";", *words], words, strict=False):
        path = here / word[:255]
        if previous in (";", "&&", "||", "|") and "/" not in word:
            path = Path(shutil.which(word) or path)
        if previous == "cd":
            here = path
        elif previous == "-m":
            modules = module_files(f"{word}.__main__", here)
            code |= {file for module in modules for file in local_files(module, here)}
        elif previous == "-c" and "{input}" in word and "{output}" in word and "(" not in word:
            code |= command_files(word, here)[0]
        elif (
            path.is_file()
            and not _TOOL.fullmatch(path.name.lower())
            and path.parent not in _SYSTEM_FOLDERS
        ):
            interpreter = Path(previous).name.lower()
            if path.suffix == ".py" or interpreter.startswith("python") or _is_python(path):
                code |= local_files(path, here)
            elif (
                path.suffix.lower() in _SCRIPTS
                or os.access(path, os.X_OK)
                or _TOOL.fullmatch(interpreter)
            ):
                code.add(path)
            elif previous not in (">", ">>"):
                others.add(path)
    return code, others


def _is_python(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(re.match(rb"#!.*python", file.readline(500)))
