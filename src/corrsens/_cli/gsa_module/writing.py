"""Writing a command's tables: all of them or none, and never over one of its inputs."""

import stat
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from corrsens._arrays import Floats
from corrsens._errors import CorrsensError
from corrsens._store.atomic import replacing

_NUMBERS_AT_ONCE = 2**16


def as_text(values: Floats, separator: str = ",", header: str = "") -> Iterator[str]:
    """The pieces of a table's text: the header line, if any, and rows of `%1.6e` numbers."""
    yield header
    width = values.shape[1]
    line = separator.join(["%1.6e"] * width) + "\n"
    step = max(1, _NUMBERS_AT_ONCE // width)
    for start in range(0, len(values), step):
        rows = values[start : start + step]
        yield (line * len(rows)) % tuple(rows.ravel().tolist())


def require_replaceable(targets: Iterable[Path], inputs: Iterable[Path | str | None]) -> None:
    """Refuse a target that is no plain file, or that is one of the inputs under any name."""
    sources = [Path(source) for source in inputs if source and Path(source).exists()]
    for target in targets:
        # Resolved, since new/../x.csv comes to mean x.csv once the folder new has been made.
        try:
            real = target.resolve()
            mode = real.stat().st_mode
        except FileNotFoundError:
            continue
        except RuntimeError:  # how Python before 3.13 reports a loop
            raise CorrsensError(f"{target} leads into a loop of links") from None
        if not stat.S_ISREG(mode):
            raise CorrsensError(f"{target} is a folder or a device; name a file for the result")
        for source in sources:
            if real.samefile(source):
                raise CorrsensError(
                    f"writing {target} would overwrite the input {source}; "
                    f"give the result another name"
                )


def write_all(texts: Mapping[Path, Iterable[str]]) -> None:
    """Write files that belong together. None is put in its place before all are complete."""
    drafts = {path: path.with_name(f".{uuid.uuid4().hex}.tmp") for path in texts}
    try:
        for path, draft in drafts.items():
            with replacing(draft) as file:
                file.writelines(texts[path])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise CorrsensError(f"{path} cannot be written: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
