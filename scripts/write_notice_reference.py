"""Write docs/notices.md from the kinds of notice. A test fails when that page is out of date."""

from __future__ import annotations

from pathlib import Path

from anechoic.lab import notice_kinds as of_lab
from anechoic.notices import NoticeKind
from anechoic.readers import notice_kinds as of_readers

PAGE = Path(__file__).parents[1] / "docs" / "notices.md"

INTRODUCTION = """\
# Notices and their effect on the verdict

**Nothing that was dropped, guessed or copied can lead to a plain pass.** Input that cannot be read
is an error. Anything else that is found in it is a notice, of one of the kinds below. Each message
names the file and the remedy; most doubts are settled by stating in the YAML file what was guessed.

A notice has its effect when it concerns what the verdict rests on: the traces, corrections and
antenna factors of the campaign and of its reference site. It has none when it concerns only a
lining or an antenna pattern. One about certain frequencies qualifies a pass only if they lie in the
judged range.

Written by `python scripts/write_notice_reference.py`.
"""
EFFECTS = {
    "error": ("Errors", "The campaign gets no verdict until the question is settled."),
    "qualifies": (
        "Doubts that qualify a pass",
        "The summary names them, and `verdict.json` lists them under `doubts`.\n"
        "A required setup that does not count as measured leaves the validation `incomplete`.",
    ),
    "none": ("No effect", "These are listed by `anechoic check` and in the report."),
}


def page() -> str:
    names = {**vars(of_readers), **vars(of_lab)}
    kinds = [value for value in names.values() if isinstance(value, NoticeKind)]
    lines = [INTRODUCTION]
    for effect, (title, about) in EFFECTS.items():
        lines += [f"## {title}", "", about, "", "| kind | finding |", "|---|---|"]
        lines += [f"| `{kind.name}` | {kind.meaning} |" for kind in kinds if kind.effect == effect]
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
