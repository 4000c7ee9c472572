"""Site validation and chamber models for EMC labs.

The names in ``__all__`` are the public API. Everything else may change between releases.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from anechoic.errors import InputError, Problem
from anechoic.version import __version__

if TYPE_CHECKING:
    from anechoic.api import check, compare, diagnose, improve, predict
    from anechoic.diagnosing import DiagnosisResult
    from anechoic.launch import init, run
    from anechoic.outputs.netcdf import open_dataset
    from anechoic.planning import Chamber, Setup
    from anechoic.readers.api import read_trace
    from anechoic.resources import snakefile
    from anechoic.verification.verify import verify

__all__ = [
    "Chamber",
    "DiagnosisResult",
    "InputError",
    "Problem",
    "Setup",
    "__version__",
    "check",
    "compare",
    "diagnose",
    "improve",
    "init",
    "open_dataset",
    "predict",
    "read_trace",
    "run",
    "snakefile",
    "verify",
]

# The module of each name. It is imported on first use, because every job of the workflow is a new
# process that imports this file.
_HOMES = {
    "Chamber": "planning",
    "DiagnosisResult": "diagnosing",
    "Setup": "planning",
    "check": "api",
    "compare": "api",
    "diagnose": "api",
    "improve": "api",
    "predict": "api",
    "init": "launch",
    "run": "launch",
    "open_dataset": "outputs.netcdf",
    "read_trace": "readers.api",
    "snakefile": "resources",
    "verify": "verification.verify",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'anechoic' has no attribute {name!r}")
    return getattr(import_module(f"anechoic.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
