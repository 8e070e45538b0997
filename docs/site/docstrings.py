"""A Sphinx extension for the signatures, links and faults of the docstrings."""

import inspect
import warnings
from typing import Any

from docutils import nodes
from sphinx.addnodes import desc_parameter, pending_xref
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging


def hide_private_constructor(
    app: Sphinx, kind: str, name: str, thing: Any, *_: Any
) -> tuple[str, None] | None:
    """A class that documents no parameters is not made by users, so it shows no signature."""
    if (
        inspect.isclass(thing)
        and not issubclass(thing, Exception)
        and "Parameters\n" not in str(thing.__doc__)
    ):
        return "", None
    return None


def skip_fields(app: Sphinx, kind: str, name: str, member: Any, *_: Any) -> bool | None:
    """The section Attributes of a class has its fields already."""
    is_field = not (callable(member) or hasattr(member, "__get__"))  # A property has __get__.
    return True if kind == "class" and is_field else None


def unlink_parameters(app: Sphinx, domain: str, kind: str, content: nodes.Element) -> None:
    """A `name` in a docstring is a reference, unless it is one of the object's own parameters."""
    signature = content.parent.children[0]
    parameters = {
        node.astext().lstrip("*").split("=")[0] for node in signature.findall(desc_parameter)
    }
    for node in list(content.findall(pending_xref)):
        if node["reftarget"] in parameters:
            node.replace_self(nodes.literal(text=node.astext()))


def resolve(
    app: Sphinx, env: BuildEnvironment, node: pending_xref, text: nodes.Element
) -> nodes.Node | None:
    """Resolve a reference that Sphinx does not find. With None, it stays a warning."""
    target = node["reftarget"]
    # numpydoc links types such as int to other projects' manuals, which a build offline lacks.
    if target.startswith(("python:", "numpy:")):
        return nodes.Text(text.astext().removeprefix("python:").removeprefix("numpy:"))
    if node["refdomain"] != "py":
        return None
    # The docstrings of testfunctions name what the package exports without its prefix too.
    return env.domains.python_domain.resolve_xref(
        env, node["refdoc"], app.builder, "obj", f"corrsens.{target}", node, text
    )


def log_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    """numpydoc reports some faults, such as too short an underline, past Sphinx's log."""
    if category is UserWarning:
        logging.getLogger(__name__).warning(str(message), once=True)


def setup(app: Sphinx) -> None:
    warnings.showwarning = log_warning
    app.connect("autodoc-process-signature", hide_private_constructor, priority=400)
    app.connect("autodoc-skip-member", skip_fields)
    app.connect("object-description-transform", unlink_parameters)
    app.connect("missing-reference", resolve)
