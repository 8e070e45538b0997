"""Where the methods live, by the name that a study gives them. They are imported on demand."""

import importlib
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from corrsens._methods.plan import Method


class Entry(NamedTuple):
    module: str
    cls: str
    # What `Method.measure` imports when it is called, so that only that stage depends on it.
    measures: str


def _entry(module: str, cls: str, measures: str) -> Entry:
    return Entry(f"corrsens._methods.{module}", cls, f"corrsens._methods.{measures}")


METHODS = {
    "screening": _entry("screening.plan", "Screening", "screening.measures"),
    "sobol": _entry("variance.sobol", "Sobol", "variance.estimators"),
    "fast": _entry("variance.fast", "Fast", "variance.spectrum"),
    "pce": _entry("surrogates.methods", "Pce", "surrogates.chaos"),
    "gp": _entry("surrogates.methods", "Gp", "surrogates.process"),
    "chatterjee": _entry("given.methods", "Chatterjee", "given.neighbours"),
    "cramer_von_mises": _entry("given.methods", "CramerVonMises", "given.neighbours"),
    "delta": _entry("given.methods", "Delta", "given.distributions"),
    "pawn": _entry("given.methods", "Pawn", "given.distributions"),
    "factor_mapping": _entry("given.methods", "FactorMapping", "given.mapping"),
    "local": _entry("local", "Local", "local"),
}
# For the replication only; a study file cannot name it.
ALL_METHODS = METHODS | {
    "given_trajectories": _entry("screening.given", "GivenTrajectories", "screening.measures"),
}


def method_class(name: str) -> "type[Method]":
    entry = ALL_METHODS[name]
    return getattr(importlib.import_module(entry.module), entry.cls)


def make_method(name: str, **options: Any) -> "Method":
    return method_class(name)(**options)
