"""Executing a jupytext notebook to HTML."""

import importlib.util
import os
import tempfile
from pathlib import Path

import jupytext

import corrsens as cs
from corrsens._pipeline.jobs import job
from corrsens._pipeline.jobs.job import NoSettings, Output
from corrsens._store.atomic import write_text


def notebook(settings: NoSettings, *, source: Path, results: list[Path], page: Output) -> None:
    """Execute a notebook, which reads the `results`."""
    if not all(map(importlib.util.find_spec, ("ipykernel", "nbconvert"))):
        raise cs.CorrsensError(
            "notebooks need the extra corrsens[notebooks]: pip install ipykernel nbconvert"
        )
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import KernelManager
    from nbclient import execute
    from nbconvert import HTMLExporter

    os.environ.pop("MPLBACKEND", None)  # The kernel's own backend puts figures into the page.
    with tempfile.TemporaryDirectory() as folder:
        # With no folders to search, the kernel is this Python, whatever the user has registered.
        specs = KernelSpecManager(kernel_dirs=[])
        kernel = KernelManager(kernel_spec_manager=specs, transport="ipc", ip=f"{folder}/kernel")
        try:
            executed = execute(jupytext.read(source), km=kernel)
        finally:
            if kernel.has_kernel:
                kernel.shutdown_kernel(now=True)
    # The notebooks use no mathematics or widgets, so the page needs nothing from the network.
    exporter = HTMLExporter(mathjax_url="", require_js_url="", mermaid_js_url="")
    write_text(page, exporter.from_notebook_node(executed, {"metadata": {"name": source.stem}})[0])


if __name__ == "__main__":
    job.run(notebook)
