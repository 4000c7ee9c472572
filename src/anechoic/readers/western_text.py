"""Tell real Western European text from another code page's bytes decoded as cp1252.

Nearly any bytes decode as cp1252, and an encoding detector needs more text than a few names. But
wrongly decoded text mixes the letters of several languages in a word, and puts letters and signs
where no Western language has them.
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
    "åäöéüšž",  # Swedish and Finnish
    "áðéíóúýþæö",  # Icelandic
    "áéíóúšž",  # Czech, Slovak and Slovene names that cp1252 can spell
)
_ONE_LETTER_WORDS = "àáéèíóåøöÀÁÉÈÅØÄÖÜ"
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
            r"‚(?![A-Za-z])|[¥¢§©®ª][@\[\\^_`{|~]",
            r"[a-z][À-ÖØ-Þ](?![a-zß])",
            r"(?i:(?!ää|öö|äö|öä|åå|é[éèîïü]|ü[éèêí]|[óí]ó)[à-æè-ïò-öø-ü]{2})",
            # Central European and Turkish letters turn into these.
            r"[A-Za-z][£¥¿¡¼¾]|[£¥³¹¼¾][A-Za-z]|[A-Za-ln-z][³¹]|[a-z]±[a-z]",
            r"(?i:œ(?![ui])|[èê][aeou]|[ae]è|\bè[^\Wmprsx]|[jkwz]ê|[ìù][a-z]|õ(?!e)|û[^\Wclmnrst])",
            r"(?i:[aeopt]ø[ei]|[aeiouy]æ\b)|[a-z]Ÿ|Ÿ[a-z]",
        ]
    )
)
# Turkish turns into Icelandic letters, but has none of the Icelandic vowels.
_TURKISH = re.compile(r"(?i)ý|\Bþ|ð(?!ur|ar\b)")
_ICELANDIC = re.compile("(?i)[áéíóúæ]")


def is_western(text: str) -> bool:
    """Whether every letter and sign beyond ASCII stands where a Western language could put it."""
    text = re.sub(r"([^\w\s])\1{2,}|[¿¡](?=[À-Ü])|(?<=é)[®™²]", " ", text)
    quotes = re.findall("[‘’“”„«»]", text)
    unpaired = len(quotes) == 1 and not re.search(r"\w[’”‘]", text)
    if unpaired or text.count("«") != text.count("»") or _MISPLACED.search(text):
        return False
    if _TURKISH.search(text) and not _ICELANDIC.search(text):
        return False
    return all(map(_is_word, _WORD.findall(text)))


def _is_word(word: str) -> bool:
    accented = [letter for letter in word.lower() if not letter.isascii()]
    if len(accented) == len(word):
        return len(word) == 1 and word in _ONE_LETTER_WORDS
    if len(word) < 3 and {*accented} & {*"šžœ"}:
        return False  # These are first bytes of Japanese characters.
    return any({*accented} <= {*alphabet} for alphabet in _ALPHABETS)
