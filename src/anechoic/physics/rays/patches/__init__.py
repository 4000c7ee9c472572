"""What patches add to the rays of a room, by physical optics over each rectangle."""

from anechoic.physics.rays.patches.field import PatchField
from anechoic.physics.rays.patches.group import PatchGroup
from anechoic.physics.rays.patches.layout import with_prevailing_linings

__all__ = ["PatchField", "PatchGroup", "with_prevailing_linings"]
