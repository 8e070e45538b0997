"""Running a stage as a job, from a command that a person can repeat.

A stage is a function whose first parameter is a dataclass of settings. Its other parameters become
flags, so that ``design(settings: DesignSettings, *, store: Folder, design: Output)`` is run by

    python -m corrsens._pipeline.stages.design --settings FILE --store store --design FILE

The rules use ``shell`` since Snakemake's ``script`` cannot start a Python whose path has a space.
"""

import argparse
import dataclasses
import os
import shlex
import signal
import sys
import types
import typing
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from corrsens._errors import ERROR_MARK, CorrsensError, explained
from corrsens._pipeline.jobs.receipts import checksums, write_receipt
from corrsens._store.atomic import read_json
from corrsens._store.ledger import Ledger

# A plain Path is a file that the stage reads.
Output = Annotated[Path, "output"]
Outputs = Annotated[list[Path], "output"]
# A folder that the stage works in, whose content does not outdate it.
Folder = Annotated[Path, "folder"]
# It returns the files that it wrote beyond its outputs, if any.
Stage = Callable[..., list[Path] | None]


@dataclasses.dataclass(frozen=True)
class NoSettings:
    """For a stage whose files say all."""


def run(*stages: Stage) -> None:
    """Run the stage of a module; where that has several, the command's first word names one."""
    print(f"To repeat this job:\n  cd {shlex.quote(str(Path.cwd()))}")
    module = getattr(sys.modules["__main__"].__spec__, "name", "")
    command = shlex.join([sys.executable, "-P", "-m", module, *sys.argv[1:]])
    if search_path := os.environ.get("PYTHONPATH"):
        command = f"PYTHONPATH={shlex.quote(search_path)} {command}"
    print(f"  {command}", flush=True)
    # A scheduler's request to end is handled like Ctrl-C, so that the model's processes end too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    words, stage = sys.argv[1:], stages[0]
    if len(stages) > 1:
        stage = {each.__name__: each for each in stages}[words.pop(0)]
    try:
        _run(stage, words)
    except (CorrsensError, OSError, MemoryError) as error:
        sys.exit(f"{ERROR_MARK}{explained(error)}")
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)


def _run(stage: Stage, words: list[str]) -> None:
    hints = typing.get_type_hints(stage, include_extras=True)
    settings_type = hints.pop("settings")
    del hints["return"]
    given = vars(_parser(stage, hints).parse_args(words))
    job = read_json(given["settings"])
    arguments = {name: given[name] for name in hints}
    outputs = _paths(arguments, hints, (Output, Outputs))
    receipt = given["receipt"]
    # The inputs count as they are now, in case one changes while the stage reads it.
    read = _paths(arguments, hints, (Path, Path | None, list[Path]))
    files = checksums(read, receipt) if receipt else {}
    ledger = Ledger(receipt.parents[2]) if given["publish"] else None
    with ledger.drafts(outputs) if ledger else nullcontext(outputs) as drafts:
        draft_of = dict(zip(outputs, drafts, strict=True))
        for name, hint in hints.items():
            if hint == Output:
                arguments[name] = draft_of[arguments[name]]
            elif hint == Outputs:
                arguments[name] = [draft_of[path] for path in arguments[name]]
        others = stage(from_json(settings_type, job["settings"]), **arguments)
    if receipt:
        write_receipt(receipt, job, files | checksums([*outputs, *(others or ())], receipt))


def _parser(stage: Stage, hints: dict[str, Any]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=stage.__doc__, allow_abbrev=False)
    add = parser.add_argument
    add("--settings", type=Path, required=True, help="a file with the job's settings")
    add("--receipt", type=Path, help="where to record what the job read and made")
    add("--publish", action="store_true", help="enter the outputs in the ledger of the results")
    for name, hint in hints.items():
        flag = f"--{name.replace('_', '-')}"
        if hint in (list[Path], Outputs):
            add(flag, type=Path, nargs="*", default=[])
        elif hint == Path | None:
            add(flag, type=Path, nargs="?")
        else:
            add(flag, type=Path if hint in (Output, Folder) else hint, required=True)
    return parser


def _paths(arguments: dict[str, Any], hints: dict[str, Any], kinds: tuple[Any, ...]) -> list[Path]:
    paths: list[Path] = []
    for name, value in arguments.items():
        if hints[name] in kinds and value:
            paths += value if isinstance(value, list) else [value]
    return paths


def from_json(kind: Any, value: Any) -> Any:
    """Undo `dataclasses.asdict` for a value of this type."""
    if value is not None and isinstance(kind, types.UnionType):
        kind = typing.get_args(kind)[0]
    if value is not None and dataclasses.is_dataclass(kind):
        hints = typing.get_type_hints(kind)
        return kind(**{name: from_json(hints[name], item) for name, item in value.items()})  # type: ignore[operator]
    if typing.get_origin(kind) is list:
        return [from_json(typing.get_args(kind)[0], item) for item in value]
    return value
