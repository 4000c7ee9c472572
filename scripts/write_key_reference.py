"""Write docs/keys.md from the schemas. A test fails when that page is out of date."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from anechoic.improvement.options import OptionsSpec
from anechoic.lab.antenna import AntennaSpec
from anechoic.lab.campaign_spec import BandSpec, CampaignDefaults, CampaignSpec, LabSpec
from anechoic.lab.chamber import ChamberSpec
from anechoic.lab.spec import Spec, schemas_in
from anechoic.methods.site_vswr.spec import VswrCampaignSpec, VswrSettings

PAGE = Path(__file__).parents[1] / "docs" / "keys.md"
FILES = {
    LabSpec: "lab.yaml",
    ChamberSpec: "chambers/NAME.yaml",
    AntennaSpec: "antennas/NAME.yaml",
    CampaignSpec: "campaigns/NAME/campaign.yaml",
    VswrCampaignSpec: "campaigns/NAME/campaign.yaml",
}
SHARED = (
    CampaignDefaults,
    BandSpec,
    VswrSettings,
)  # listed once, and named where they are inherited


def title(schema: type[Spec]) -> str:
    name = schema.__name__.removesuffix("Spec")
    words = "".join(f" {letter.lower()}" if letter.isupper() else letter for letter in name)
    return words.strip().capitalize().replace("Vswr", "Site VSWR")


def link(schema: type[Spec]) -> str:
    return f"[{title(schema)}](#{title(schema).lower().replace(' ', '-')})"


def choices(annotation: Any) -> Iterator[str]:
    for part in get_args(annotation):
        yield from [f"`{part}`"] if get_origin(annotation) is Literal else choices(part)


def shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, dict | Spec):
        pairs = (f"{key}: {shown(item)}" for key, item in dict(value).items() if item is not None)
        return f"{{{', '.join(pairs)}}}"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def row(key: str, field: FieldInfo) -> str:
    default = "required" if field.is_required() else ""
    if not default and not field.default_factory and field.default not in (None, (), {}):
        default = f"`{shown(field.default)}`"
    notes = [field.description or ""]
    limits = {
        k: getattr(rule, k) for rule in field.metadata for k in ("ge", "le") if hasattr(rule, k)
    }
    if limits.get("ge") and limits.get("le", 0) < 1e6:
        top = f" to {limits['le']:g}" if "le" in limits else " up"
        notes.append(f"From {limits['ge']:g}{top}.")
    if options := list(dict.fromkeys(choices(field.annotation))):
        notes.append(f"Choices: {', '.join(options)}.")
    notes += [f"See {link(part)}." for part in dict.fromkeys(schemas_in(field.annotation))]
    return f"| `{key}` | {default} | {' '.join(notes)} |"


def page() -> str:
    lines = [
        "# Keys of the YAML files",
        "",
        "Written from the schemas by `python scripts/write_key_reference.py`. For examples, see",
        "[the lab folder](lab-folder.md).",
    ]
    schemas: list[type[Spec]] = [*FILES, *SHARED, OptionsSpec]
    for schema in schemas:
        base = next((b for b in SHARED if b is not schema and issubclass(schema, b)), None)
        about = (inspect.getdoc(schema) or "").split("\n\n")[0].replace("``", "`")
        where = f"`data/{FILES[schema]}`. " if schema in FILES else ""
        also = f" It takes the keys of {link(base)} too." if base else ""
        lines += ["", f"## {title(schema)}", "", where + about + also, ""]
        lines += ["| key | default | meaning |", "|---|---|---|"]
        for key, field in schema.model_fields.items():
            if not base or key not in base.model_fields:
                lines.append(row(key, field))
                schemas += [
                    s for s in dict.fromkeys(schemas_in(field.annotation)) if s not in schemas
                ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
