"""Tells a text in another script from a reader's attempt at blurred Latin print."""

import re
import unicodedata

VIETNAMESE = "vietnamese"
_VIETNAMESE_LETTER = re.compile("[ƠơƯư\u1ea0-\u1ef9]")
_SYLLABLE = re.compile("[^aeiouy]{0,3}[aeiouy]{1,4}(ch|ng|nh|[cmnpt])?")


def is_written_in(script: str, text: str) -> bool:
    """Whether more of the words that show the script are possible in it than not.

    A Vietnamese word is one syllable. In the other scripts, a word has no Latin letter.

    >>> is_written_in("vietnamese", "Việt Nam"), is_written_in("vietnamese", "théấtres")
    (True, False)
    >>> is_written_in("greek", "καί not"), is_written_in("greek", "sociέtέ")
    (True, False)
    """
    words = re.findall(r"[^\W\d_]+", text)
    if script == VIETNAMESE:
        possible = [_is_syllable(word) for word in words if _VIETNAMESE_LETTER.search(word)]
    else:
        possible = [not re.search("[A-Za-z]", word) for word in words if not word.isascii()]
    # A line of native digits has no word at all.
    return 2 * sum(possible) > len(possible) or not (words or text.isascii())


def _is_syllable(word: str) -> bool:
    bare = (sign for sign in unicodedata.normalize("NFD", word.lower()) if sign.isalpha())
    return bool(_SYLLABLE.fullmatch("".join(bare)))
