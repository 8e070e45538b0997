"""The commands of gsa-module 0.9.0 (D. Wicaksono), with its flags, file names and formats."""

from corrsens._cli.gsa_module.morris import analyze, generate
from corrsens._cli.gsa_module.samples import create_sample, sobol_generate

__all__ = ["analyze", "create_sample", "generate", "sobol_generate"]
