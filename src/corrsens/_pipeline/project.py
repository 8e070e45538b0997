"""Where the workflow is."""

from pathlib import Path


def project_folder() -> Path:
    """The folder with the Snakefile: the checkout, or the copy that the wheel ships."""
    package = Path(__file__).parents[1]
    checkout = package.parents[1]
    return (
        checkout
        if package.parent.name == "src" and (checkout / "Snakefile").exists()
        else package / "_project"
    )


def snakefile() -> str:
    """Give the path of the workflow that runs a study, to import it into your own Snakefile.

    The module takes two keys of config: ``study``, the path of the study file, and ``directory``,
    the folder for its runs and results. That folder is the one of ``corrsens run --directory``, so
    either can go on with the other's runs. ``drop_failed: True`` is the flag ``--drop-failed``.

    Returns
    -------
    str
        The absolute path of the Snakefile.

    Notes
    -----
    In your Snakefile::

        import corrsens

        module sensitivity:
            snakefile: corrsens.snakefile()
            config: {"study": "study.yaml", "directory": "results/sensitivity"}

        use rule * from sensitivity as sensitivity_*

    Your rules can then ask for ``results/sensitivity/measures.csv`` or ``report.html``.

    Examples
    --------
    >>> import corrsens as cs
    >>> cs.snakefile().endswith("study.smk")
    True
    """
    return str(project_folder() / "workflow" / "study.smk")
