"""The ``TODO`` values that ``anechoic draft`` leaves in a ``campaign.yaml`` for its user."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from anechoic.errors import InputError, Problem
from anechoic.lab.yaml_file import Location, YamlDocument

KnownNames = Callable[[str], Collection[str]]  # from "chambers" or "antennas" to the lab's own

FOLDERS = {"chamber": "chambers", "tx_antenna": "antennas", "rx_antenna": "antennas"}
WANTED = {
    "chamber": "'open-site', or the name of the chamber's file in data/chambers",
    "tx_antenna": "the name of the transmitting antenna's file in data/antennas",
    "rx_antenna": "the name of the receiving antenna's file in data/antennas",
    "date": "the day of the measurement as year-month-day, such as 2026-03-02",
    "direct": "the file of the run with the cables joined",
    "polarization": "'horizontal' or 'vertical'",
    "position": "the transmitter's place: 'center', 'front', 'rear', 'left' or 'right'",
    "height_m": "the transmitter's height in metres, such as 1.5",
    "distance_m": "the distance between the antennas in metres, such as 3",
}


@contextmanager
def reported(document: YamlDocument, known: KnownNames) -> Iterator[None]:
    """Raise an error for each TODO in the document, along with the block's other problems."""
    todos = list(_problems(document, known))
    try:
        yield
    except InputError as error:
        places = {todo.place for todo in todos}
        others = [problem for problem in error.problems if problem.place not in places]
        raise InputError(*todos, *others) from None
    if todos:
        raise InputError(*todos)


def _problems(document: YamlDocument, known: KnownNames) -> Iterator[Problem]:
    """A problem for each TODO. Outside a draft, only the keys that a draft fills in count."""
    is_draft = isinstance(document.data, dict) and str(document.data.get("draft")).lower() == "true"
    for location, text in _texts(document.data):
        if text.strip().upper() != "TODO" or not location:
            continue
        key = str(location[-1])
        names = sorted(known(FOLDERS[key])) if key in FOLDERS else []
        if text.strip() in names or not (is_draft or key in WANTED):
            continue
        remedy = f"Write {WANTED[key]}" if key in WANTED else "Write its value, or delete it"
        if key in FOLDERS:
            remedy += f": {', '.join(names)}" if names else ". That folder has none yet"
        yield Problem(str(document.path), document.place(location), "This is still TODO", remedy)


def _texts(value: object, location: Location = ()) -> Iterator[tuple[Location, str]]:
    if isinstance(value, str):
        yield location, value
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _texts(item, (*location, key))
