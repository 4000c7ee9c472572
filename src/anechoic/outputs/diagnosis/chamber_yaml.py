"""The room that a diagnosis ends in, as a chamber's file that stands alone."""

from __future__ import annotations

from anechoic.diagnosis.results import Diagnosis
from anechoic.lab.chamber_file import standalone_yaml
from anechoic.outputs.diagnosis.text_form import ASCII_SIGNS, held_out_in_words


def as_chamber_yaml(diagnosis: Diagnosis) -> str:
    """The file's text, under a comment that says where it comes from. Not for an open site."""
    assert diagnosis.room
    campaign = f"the {'SIMULATED ' * diagnosis.simulated}campaign '{diagnosis.campaign}'"
    if diagnosis.room_is_fitted:
        origin = (
            f"FITTED: the chamber '{diagnosis.chamber}', changed by 'anechoic diagnose' to fit "
            f"{campaign} with the model '{diagnosis.model}'. It is an estimate, so its agreement "
            "with that campaign proves nothing."
        )
    else:
        origin = (
            f"NOT FITTED: the chamber '{diagnosis.chamber}' as described. 'anechoic diagnose' "
            f"found nothing to change in the room from {campaign}."
        )
    paragraphs = origin, " ".join(diagnosis.answer), held_out_in_words(diagnosis), *diagnosis.notes
    heading = "\n\n".join(filter(None, paragraphs)).translate(ASCII_SIGNS)
    return standalone_yaml(diagnosis.room.keys, heading)
