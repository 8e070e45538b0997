"""The command ``corrsens``. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from corrsens._cli import messages, small_commands
from corrsens._errors import CorrsensError, collecting_notes, explained
from corrsens._pipeline.jobs.imports import importing
from corrsens._version import __version__

_INTERRUPTED = 130


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="corrsens",
        description="Global sensitivity analysis for models with correlated inputs.",
    )
    top.add_argument("--version", action="version", version=f"corrsens {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, epilog: str | None = None) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=summary, epilog=epilog, allow_abbrev=False
        )

    replicate = command(
        "replicate",
        "rebuild the tables, figures and paper of the replication",
        "A TARGET is replication, check, paper, notebooks, gallery, application or "
        "application_check. --verbose shows Snakemake's output, and other flags go to Snakemake.",
    )
    replicate.usage = "corrsens replicate [TARGET] [--directory DIR] [SNAKEMAKE FLAGS]"
    replicate.add_argument(
        "--directory",
        type=Path,
        default=Path(),
        metavar="DIR",
        help="build into DIR/results (default: here)",
    )

    def on_study(name: str, summary: str, *, pipeline: bool = True) -> argparse.ArgumentParser:
        sub = command(name, summary, "Flags after -- go to Snakemake." if pipeline else None)
        sub.add_argument("study", type=Path, metavar="STUDY", help="the study file")
        sub.add_argument(
            "--directory",
            type=Path,
            metavar="DIR",
            help="the folder for runs and results (default: STUDY's name with -results)",
        )
        if pipeline:
            sub.add_argument(
                "--drop-failed", action="store_true", help="go on without the blocks of failed runs"
            )
            sub.add_argument("--verbose", action="store_true", help="show Snakemake's output")
        return sub

    init = command("init", "write an example study that runs as it is")
    init.add_argument("folder", nargs="?", type=Path, metavar="DIR", help="where (default: here)")
    init.add_argument("--directory", type=Path, default=Path(), metavar="DIR", help="the same")

    run = on_study("run", "run a study's model, or resume it, and report")
    run.add_argument("-n", "--dry-run", action="store_true", help="only count the runs needed")
    run.add_argument("--cores", metavar="N", help="how many cores to use (default: all)")
    run.add_argument("--slurm", action="store_true", help="submit the model's jobs to Slurm")
    run.add_argument(
        "--search-again",
        action="store_true",
        help="replace the answer of an earlier release's search",
    )

    plan = on_study("plan", "write points.csv for a model that runs elsewhere", pipeline=False)
    plan.add_argument("--replace", action="store_true", help="overwrite a different plan")

    analyze = on_study("analyze", "finish a planned study from a file of outputs")
    analyze.add_argument(
        "--outputs", type=Path, required=True, metavar="FILE", help="the model's outputs"
    )

    check = command("check", "try a study's model at the nominal point, and store nothing")
    check.add_argument("study", type=Path, metavar="STUDY", help="the study file")

    set_aside = on_study("set-aside", "take stored runs out of use, to repeat them", pipeline=False)
    set_aside.add_argument(
        "--runs", type=_run_numbers, metavar="LIST", help="such as 3,10-19 (default: all)"
    )

    export = on_study("export", "write a study's runs as one table", pipeline=False)
    export.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: print it")
    export.add_argument("--replace", action="store_true", help="overwrite FILE if it exists")

    sample = command("sample", "write a sample of a study's inputs, or of the unit cube")
    sample.add_argument("study", nargs="?", type=Path, metavar="STUDY", help="the study file")
    sample.add_argument("-d", "--dimensions", type=int, metavar="K", help="in place of a study")
    sample.add_argument("-n", "--samples", type=int, required=True, metavar="N", help="how many")
    sample.add_argument(
        "--sampler",
        default="sobol",
        metavar="NAME",
        help="sobol (default), sobol_shifted, sobol_plain, random, lhs or lhs_optimized",
    )
    sample.add_argument("--seed", type=int, default=0, help="default: 0")
    sample.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: print it")
    sample.add_argument("--replace", action="store_true", help="overwrite FILE whatever it holds")

    command("schema", "print the JSON Schema of study files")
    return top


def _run_numbers(text: str) -> list[int]:
    numbers: list[int] = []
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\d{1,8})(?:-(\d{1,8}))?\s*", part)
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise argparse.ArgumentTypeError(f"{part!r} is neither a run nor a range such as 10-19")
        numbers += range(int(found[1]), int(found[2] or found[1]) + 1)
    return numbers


def main(argv: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if argv is None else argv)
    cut = words.index("--") if "--" in words else len(words)
    top, flags = parser(), words[cut + 1 :]
    arguments, unknown = top.parse_known_args(words[:cut])
    if arguments.command == "replicate":
        flags = unknown + flags
    elif unknown or (flags and arguments.command not in ("run", "analyze")):
        top.error(f"unrecognized arguments: {' '.join(unknown or flags)}")
    # A request to end, as from a scheduler or a closed terminal, must cancel the jobs too.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    if arguments.command in ("run", "analyze", "replicate"):
        # Jobs are forks of this process, and their digits must not depend on the machine's cores.
        # Snakemake sets these anew for the model.
        os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")})
    with plain_errors(resumes=arguments.command in ("run", "replicate")):
        _dispatch(arguments, flags)


@contextmanager
def plain_errors(*, resumes: bool = False) -> Iterator[None]:
    """End with a message, and no traceback, where the cause lies outside the program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the locale lacks
    try:
        with collecting_notes(messages.say_note):
            yield
    except BrokenPipeError:
        os._exit(1)  # The reader, such as head, has had enough.
    except (CorrsensError, OSError, MemoryError) as error:
        sys.exit(f"error: {messages.shortened(explained(error))}")
    except KeyboardInterrupt:
        advice = " Stored runs are kept; the same command resumes." if resumes else ""
        print(f"\nInterrupted.{advice}", file=sys.stderr)
        sys.exit(_INTERRUPTED)


def _dispatch(given: argparse.Namespace, flags: list[str]) -> None:
    match given.command:
        case "replicate":
            from corrsens._cli.replicate import replicate

            replicate(given.directory, flags)
        case "init":
            small_commands.init(given.folder or given.directory)
        case "check":
            from corrsens._cli.check import check

            check(given.study)
        case "schema":
            small_commands.schema()
        case "sample":
            small_commands.sample(
                given.study,
                given.dimensions,
                given.samples,
                given.sampler,
                given.seed,
                given.output,
                replace=given.replace,
            )
        case _:
            _on_study(given, flags)


def _on_study(given: argparse.Namespace, flags: list[str]) -> None:
    with importing():
        from corrsens._cli import study

    request = study.Request(given.study, given.directory)
    if given.command == "plan":
        study.plan(request, replace=given.replace)
    elif given.command == "set-aside":
        study.set_aside(request, given.runs)
    elif given.command == "export":
        study.export(request, given.output, replace=given.replace)
    elif given.command == "analyze":
        request.drop_failed, request.outputs = given.drop_failed, given.outputs
        study.run(request, study.study_flags(flags), verbose=given.verbose)
    else:
        request.drop_failed, request.search_again = given.drop_failed, given.search_again
        if given.slurm:
            messages.require_slurm()
            flags.insert(0, f"--profile={messages.slurm_profile()}")
        checked = study.study_flags(flags, cores=given.cores, slurm=given.slurm)
        study.run(request, checked, dry_run=given.dry_run, verbose=given.verbose)
