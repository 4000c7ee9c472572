"""The registry of validation methods, which a campaign's key ``method`` chooses from.

To add one, write a module in this package with a subclass of ``interface.Method``, and give it an
entry in ``METHODS``. A method is imported only when a campaign asks for it.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from anechoic.methods.interface import Method

# The name in campaign.yaml, and the class as MODULE.CLASS within this package.
METHODS = {
    "nsa": "nsa.Nsa",
    "site-vswr": "site_vswr.SiteVswr",
}

DEFAULT_METHOD = "nsa"


def load_method(name: str) -> Method:
    """The method of this name, which must be a key of ``METHODS``."""
    module, _, class_name = METHODS[name].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), class_name)()
