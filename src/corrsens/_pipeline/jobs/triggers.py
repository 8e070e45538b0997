"""The file that has a job run again where Snakemake would overlook the need.

A job's settings are the ``params`` of the rule that writes its settings file, so Snakemake sees a
change by itself. But it needs its hidden records for that, which a copied folder lacks. It takes no
notice if a finished job's files are changed. And it would keep the schedule of a study that has
failed or was interrupted. So that rule has one input, a trigger, which is renewed in those cases.
"""

import os
import uuid
from pathlib import Path

from corrsens._store.checksum import digest

# Here Snakemake writes even in a dry run, which must leave the results alone.
_TRIGGERS = Path(".snakemake", "corrsens-triggers")
# Snakemake takes a time of 0 for none.
_LONG_AGO = (1, 1)


def prepare_trigger(settings: Path, *, is_due: bool) -> Path:
    """The trigger of a settings file. It is the newer of the two only if the job is due."""
    trigger = _TRIGGERS / digest(str(settings))
    _TRIGGERS.mkdir(parents=True, exist_ok=True)
    if is_due:
        trigger.write_text(uuid.uuid4().hex)  # Snakemake ignores a new file with the old content.
        if settings.exists() and settings.stat().st_mtime >= trigger.stat().st_mtime:
            os.utime(settings, _LONG_AGO)  # It comes from a machine whose clock is ahead.
    elif not trigger.exists():
        trigger.touch()
        os.utime(trigger, _LONG_AGO)
    return trigger
