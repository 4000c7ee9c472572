"""Whether text that was decoded as cp1252 is Western, or another code page's bytes garbled.

Nearly any bytes decode as cp1252, and a detector needs more text than a few names. But garbled
text mixes the letters of several languages in a word, and puts letters and signs where no
Western language has them.
"""

from __future__ import annotations

import re

_ALPHABETS = (
    "äöüßé",  # German
    "àâæçéèêëîïôœùûüÿ",  # French
    "áéíñóúüçàèòï",  # Spanish and Catalan
    "áâãàçéêíóôõúü",  # Portuguese
    "àèéìíòóùú",  # Italian
    "áéíóúèëïöü",  # Dutch
    "æøåéóòôü",  # Danish and Norwegian
    "åäöéüõšž",  # Swedish, Finnish and Estonian
    "áðéíóúýþæöø",  # Icelandic and Faroese
    "áéíóúšž",  # Czech, Slovak and Slovene names that cp1252 can spell
)
_ONE_LETTER_WORDS = "àáéèíóåøöÀÉÈÅØÄÖÜ"
_WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽžŸ]+")
_PUNCTUATION = "\xa0\xad‘’‚“”„«»‹›–—…•"
_SIGNS = "°±µ×÷€£¥¢§©®™·²³¹¼½¾ºª´‰¿¡"
_MISPLACED = re.compile(
    "|".join(
        [
            rf"[^\x00-\x7fÀ-ÿŒœŠšŽžŸ{_PUNCTUATION}{_SIGNS}]",
            # Two-byte scripts turn into pairs of signs and letters.
            rf"[{_SIGNS}][^\x00-\x7f{_PUNCTUATION}]|[^\x00-\x7f{_PUNCTUATION}][{_SIGNS}]",
            r"(?<![\w.,)])[–—•‰][A-Za-z](?![A-Za-z])",
            r"[–—•‘’][@\[\\\]^_`{|}~]|[A-Za-z][“”„‚][a-z]",
            r"[a-z][À-ÖØ-Þ](?![a-zß])",
            r"(?i:(?!ää|öö|äö|öä|åå|é[éèîïü]|ü[éí])[à-æè-ïò-öø-ü]{2})",
            # Central European and Turkish letters turn into these.
            r"[A-Za-z][£¥¿¡¼¾]|[£¥³¹¼¾][A-Za-z]|[A-Za-ln-z][³¹]|[a-z]±[a-z]",
            r"(?i:œ(?![uil])|[èê][aeiou]|\bè[a-z]|[ìù][a-z]|[pt]ø[ei]|[õý]\b|\bý|\bð|\Bþ)",
        ]
    )
)


def is_western(text: str) -> bool:
    """Whether every letter and sign beyond ASCII stands where a Western language could put it."""
    text = re.sub(r"([^\w\s])\1{2,}|[¿¡](?=[À-Ü])|(?<=é)[®™²]", " ", text)
    quotes = re.findall("[‘’“”„«»]", text)
    unpaired = len(quotes) == 1 and not re.search(r"\w[’”‘]", text)
    return not (unpaired or _MISPLACED.search(text)) and all(map(_is_word, _WORD.findall(text)))


def _is_word(word: str) -> bool:
    accented = [letter for letter in word.lower() if not letter.isascii()]
    if len(accented) == len(word):
        return len(word) == 1 and word in _ONE_LETTER_WORDS
    if len(word) < 3 and {*accented} & {*"šžœ"}:
        return False  # These are first bytes of Japanese characters.
    return any({*accented} <= {*alphabet} for alphabet in _ALPHABETS)
