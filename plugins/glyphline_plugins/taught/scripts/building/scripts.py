# ruff: noqa: RUF001
"""What each reader is taught: its letters, languages and fonts."""

import unicodedata
from dataclasses import dataclass, field
from string import ascii_letters


@dataclass(frozen=True)
class Script:
    """A reader's lessons.

    Attributes:
        languages: Tesseract's word lists, each as often as its share of the lines.
        fonts: Families of installed fonts. Each is as likely, however many styles it has.
        signs: The punctuation that may follow a word.
        digits: The sets of digits that it is printed with.
        shapes: Other printed forms of its letters, which are read as those letters.
        marks: Vowel signs that are printed at times, and never read.
        stretch: The scale of a line's width. Narrow letters need more steps.
        shards: How many times 300 lines it is taught from.
    """

    letters: str
    languages: tuple[str, ...]
    fonts: tuple[str, ...]
    signs: str = "....,,,,,::;-!?"
    digits: tuple[str, ...] = ("0123456789",)
    shapes: dict[str, str] = field(default_factory=dict)
    marks: str = ""
    stretch: float = 1.0
    shards: int = 1


def _letters(first: int, last: int) -> str:
    return "".join(
        c
        for c in map(chr, range(first, last + 1))
        if c.isalpha() and unicodedata.normalize("NFC", c) == c
    )


def _both_cases(letters: str) -> str:
    return letters + "".join(c.upper() for c in letters if len(c.upper()) == 1)


def _names(names: str) -> tuple[str, ...]:
    return tuple(names.split())


_EUROPEAN = _names(
    "LiberationSans-* LiberationSans-Regular LiberationSerif-* LiberationSerif-Regular "
    "LiberationMono-* DejaVuSans DejaVuSans-Bold DejaVuSansCondensed* DejaVuSerif DejaVuSansMono "
    "Carlito-* NotoSans-* NotoSerif-* Roboto-[RMBL]* RobotoCondensed-* OpenSans-* FreeSerif* "
    "FreeSans* GentiumPlus-* LinLibertine_R* OldStandard-* cmun[rsb][msx] EBGaramond12-[RI]*"
)
_OLD_GREEK = _names(
    "GFSDidot GFSDidotClassic* GFSPorson* GFSSolomos* GFSOlga* GFSBaskerville* GFSArtemisia* "
    "GFSBodoniClassic* GFSNeohellenic* OldStandard-Italic OldStandard-Italic GFSSolomos* cmunti"
)
_ARABIC_MARKS, _HEBREW_MARKS = "ًٌٍَََُُِِّْ", "ְִֵֶַָָֹּּ"

SCRIPTS = {
    "cyrillic": Script(
        _both_cases("абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєіїўђјљњћџѓќѕәғқңөұүһ"),
        _names("rus rus rus rus rus rus ukr ukr bul srp kaz bel mkd"),
        (*_EUROPEAN, "PT[SFNC][57]*", "PT[SFNC][57]*", "Lato-[RBM]*"),
        shards=4,
    ),
    "greek": Script(
        "".join(
            c
            for c in _letters(0x386, 0x3CE) + _letters(0x1F00, 0x1FFC)
            # Signs of length, and capitals with an iota, are too rare to earn their room.
            if not any(word in unicodedata.name(c) for word in ("VRACHY", "MACRON", "PROSGEGR"))
        ),
        _names("ell ell grc grc grc"),
        (*_EUROPEAN, *_OLD_GREEK, *_OLD_GREEK),
        signs="....,,,,,··;;:-’’’’",
        shapes={"θ": "ϑ", "κ": "ϰ", "ρ": "ϱ", "φ": "ϕ"},
        shards=3,
    ),
    "arabic": Script(
        _letters(0x621, 0x63A) + _letters(0x641, 0x64A) + "پچژکگی",
        _names("ara ara ara ara ara ara ara fas"),
        _names(
            "Amiri-Regular Amiri-Regular Amiri-Bold Scheherazade* Scheherazade* Lateef-[RBM]* "
            "NotoNaskhArabic-* NotoNaskhArabic-* NotoSansArabic-* NotoKufiArabic-* Harmattan-* "
            "DejaVuSans DejaVuSans-Bold FreeSerif FreeSerifBold KacstOne* KacstBook KacstOffice "
            "KacstNaskh KacstQurn KacstLetter Thabit"
        ),
        signs="...،،،،،::؛؟!-",
        digits=("0123456789", "٠١٢٣٤٥٦٧٨٩", "٠١٢٣٤٥٦٧٨٩"),
        marks=_ARABIC_MARKS,
        stretch=1.35,
        shards=6,
    ),
    "hebrew": Script(
        _letters(0x5D0, 0x5EA),
        ("heb",),
        _names(
            "NotoSansHebrew-* NotoSerifHebrew-* LiberationSans-[RB]* LiberationSerif-[RB]* "
            "LiberationMono-Regular DejaVuSans DejaVuSans-Bold FreeSerif FreeSans SILEOT "
            "FrankRuehlCLM-* DavidCLM-* MiriamCLM-* NachlieliCLM-* HadasimCLM-* SimpleCLM-* "
            "KeterYG-* MiriamMonoCLM-*"
        ),
        signs="....,,,,,::;-!?'\"",
        marks=_HEBREW_MARKS,
    ),
    "vietnamese": Script(
        ascii_letters + _both_cases("àáâãèéêìíòóôõùúýăđĩũơư") + _letters(0x1EA0, 0x1EF9),
        ("vie",),
        _EUROPEAN,
    ),
    "latin": Script(
        ascii_letters
        + _both_cases("àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþßăąćčďęěğıłńňőřśşšťůűźżžșț")
        + "İ",
        _names("eng eng eng eng tur tur tur swe swe spa spa pol ces fra deu ron hun isl"),
        (*_EUROPEAN, *_names("LiberationSans-Regular Roboto-Regular Lato-[RB]* Caladea-*")),
    ),
}

# Scripts with no reader. Random letters of these teach the sorter to leave them unread.
UNKNOWN = {
    "NotoSansThai-*": _letters(0xE01, 0xE2E) + "าเแิีั่้",
    "NotoSerifThai-*": _letters(0xE01, 0xE2E) + "าเแิีั่้",
    "NotoSansDevanagari-*": _letters(0x915, 0x939) + "ािीेु्",
    "NotoSerifBengali-*": _letters(0x995, 0x9B9) + "ািীেু",
    "NotoSansTamil-*": _letters(0xB95, 0xBB9),
    "NotoSansGeorgian-*": _letters(0x10D0, 0x10F0),
    "NotoSerifArmenian-*": _letters(0x561, 0x586),
    "NotoSansArmenian-*": _letters(0x531, 0x556),
    "NotoSansEthiopic-*": _letters(0x1200, 0x1357),
    "NotoSansKhmer-*": _letters(0x1780, 0x17A2),
    "wqy-microhei": _letters(0xAC00, 0xD7A3),
    "wqy-micro*": _letters(0x3041, 0x3093) + _letters(0x4E00, 0x5000),
}
