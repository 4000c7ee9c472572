"""Leave out work that libraries do on import, and that no job needs. No result depends on this.

These change a library for its whole process, so they are for jobs and never for the Python API.
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec
from typing import Any

STAGES_WITH_MATPLOTLIB = ("draw_figures", "history", "plot_lining")


def take_for(stage: str) -> None:
    """Call this before the stage is imported."""
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # it looks for them in every installed package
    if stage in STAGES_WITH_MATPLOTLIB:
        _skip_matplotlib_help_texts()
    if stage == "draw_figures":
        _defer_numpy_tools()


def _skip_matplotlib_help_texts() -> None:
    """A third of matplotlib's import goes into listing each artist's properties for ``help``."""
    artist: Any = import_module("matplotlib.artist")
    artist.kwdoc = lambda artist: ""
    artist.Artist._update_set_signature_and_docstring = classmethod(lambda cls: None)


def _defer_numpy_tools() -> None:
    """SciPy, which the field maps need, imports all of NumPy. These parts load on first use."""
    import numpy as np

    for name in ("f2py", "testing"):
        spec = find_spec(f"numpy.{name}")
        if spec and spec.loader and spec.name not in sys.modules:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(np, name, module)
