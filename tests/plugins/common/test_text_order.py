import pytest
from bidi import get_display

from glyphline_plugins.common.order import as_seen, as_written

TEXTS = [
    "plain Latin, 12.5",
    "שלום עולם",
    "מחיר 4.80 שקל",
    "הספר (1984) טוב",
    "שלום ABC def עולם גדול",
    "the word שלום means peace",
    "أنج١٨٤٣",
    "في عام 2024 كان",
    "بتاريخ 2024-05-17 في",
    "نسبة 50% من",
    "12 شارع النيل",
]


@pytest.mark.parametrize("text", TEXTS)
def test_the_order_seen_is_that_of_a_screen_and_can_be_undone(text):
    seen = as_seen(text)
    if "(" not in text:  # `get_display` leaves the mirroring of brackets to the font
        assert seen == get_display(text)
    written = as_written(seen)
    assert "".join(character for _, character in written) == text
    assert sorted(place for place, _ in written) == list(range(len(text)))


def test_vowel_signs_stay_behind_their_letters():
    text = "كَتَبَ الوَلَدُ"
    assert as_seen(text).endswith("بَتَكَ")
    assert "".join(character for _, character in as_written(as_seen(text))) == text


def test_the_printed_order_moves_nothing():
    assert as_seen("63م91916", "printed") == "63م91916" != as_seen("63م91916")
