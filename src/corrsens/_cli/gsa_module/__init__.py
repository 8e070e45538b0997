"""The commands of gsa-module (D. Wicaksono), with its flags, file names and formats."""

from corrsens._cli.gsa_module.morris import analyze, generate

__all__ = ["analyze", "generate"]
