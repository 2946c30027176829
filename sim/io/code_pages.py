"""Which Windows code page a file is in: each is tried, and those that spell no words are dropped."""

import re
import unicodedata


def _span(first: str, last: str) -> str:
    return "".join(map(chr, range(ord(first), ord(last) + 1)))


# The letters beyond ASCII of each language that a code page serves.
_ALPHABETS = {
    "cp1252": ["äöüßé", "àâçéèêëîïôùûœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö"],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"],
    "cp1254": ["çğıöşüâîi̇"],
    "cp1251": [_span("а", "я") + "ёіїєґ"],
    "cp1256": [_span("ء", "ي") + "پچژگک"],
    "cp1253": [_span("ά", "ώ")],
    "cp1255": [_span("א", "ת")],
}
_LATIN = ("cp1252", "cp1250", "cp1254")
_WESTERN = "".join(_ALPHABETS["cp1252"][:-1]) + "šž"
_SIGNS = "µºª"  # letters to Unicode, but not to a reader
_WORD = re.compile(r"[^\W\d_²³¹¼½¾]+")
_NEVER_SPELT = re.compile(
    r"ń[aeiouy]|ă[oe]|ć[aeiouy]\b(?<!ića)|[aeiouy]ř[^aeiouyí\W]|\b[ęěůğ]|[ščřž]ů[ščřž]"  # Latin
    r"|\b[ьъы]|[аеиоуыэюя][ьъы]|[бвгджзклмнпрстфхцчшщ]й|[бвгджзклмнпрстфхцчшщ]{5}"  # Cyrillic
    r"|ς\w|\wσ\b|ΰ|[ךםןףץ]\w|\w[כמנצ]\b|ة\w"  # letters that only end a word, or never do
)
_SIGN_IN_WORD = re.compile(
    r"[^\W\d_][^\x00-\x7f\w\s’‘–—·°×\u200c-\u200f،؛][^\W\d_]|[^\W\d_][²³¹¼½¾][^\W\d_]|[\x80-\x9f]|[¡-¿]{3}"
)
_SIGN_BY_LETTER = re.compile(
    r"[¢-ª¬-¶¸-º¼-¾×÷][^\x00-\xbf×÷]{2}|[^\x00-\xbf×÷][¢-ª¬-±´-¶¸-º¼-¾×÷]"
)  # as in Chinese, misread
_UNLIKE_WESTERN = re.compile(  # what č, ř, ě, ę, ć, ă, ş and the like become in code page 1252
    r"[aeyáí]è|oè(?![lmt])|è[aeiouyáíjk]|\bè\b|[ìò]\w|[^ioé\W]ù|ù\w|[bdmnptv]ì\b|ø[aeiáí]|[aeiouáí]ø"
    r"|[ijkwz]ê|[aeiouy]æ|[ãæêî]\b|ã[^eos]|\bî(?!l)|û[^lrt]|[ðþý]|\b[^\Wa-zàé\d_µºª]\b"
)
_IDEOGRAPH = re.compile(rb"[\xb0-\xd7][\xa1-\xfe]")  # a common Chinese or Korean character, or two capitals
_SAMPLE = 20_000  # bytes, of lines that are not plain ASCII


def likely_code_pages(raw: bytes) -> list[str]:
    """The code pages in which the text reads as some language does; it may be none, or several."""
    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())[:_SAMPLE]
    likely = _alphabetic_pages(raw, sample)
    if likely and _IDEOGRAPH.sub(b"", sample).isascii():
        return [*likely, "gbk", "cp949"]
    if "cp1252" in likely and not _UNLIKE_WESTERN.search(sample.decode("cp1252").lower()):
        return ["cp1252"]  # by far the commonest
    return likely


def _alphabetic_pages(raw: bytes, sample: bytes) -> list[str]:
    readings = {}
    for page in _ALPHABETS:
        try:
            raw.decode(page)
        except UnicodeDecodeError:
            continue
        if _has_words(text := sample.decode(page), page):
            readings[page] = {letter for letter in text.lower() if _is_foreign_letter(letter)}
    if readings.get("cp1252") == set():  # only signs, such as € and °
        return ["cp1252"]
    likely = [page for page, used in readings.items() if used and any(used <= set(each) for each in _ALPHABETS[page])]
    if not likely and "cp1252" in readings and readings["cp1252"] <= set(_WESTERN):
        return ["cp1252"]
    return likely


def _is_foreign_letter(letter: str) -> bool:
    return not letter.isascii() and letter not in _SIGNS and unicodedata.category(letter)[0] in "LM"


def _has_words(text: str, page: str) -> bool:
    if _SIGN_IN_WORD.search(text) or (page != "cp1252" and _SIGN_BY_LETTER.search(text)):
        return False
    words = [word for word in _WORD.findall(text) if any(map(_is_foreign_letter, word))]
    return all(_is_word(word, page) for word in words)


def _is_word(word: str, page: str) -> bool:
    foreign = sum(map(_is_foreign_letter, word))
    if page in _LATIN and len(word) > 2 and foreign == len(word):
        return False
    if page not in _LATIN and foreign < len(word):
        return False
    if any(a.islower() and b.isupper() and not b.isascii() for a, b in zip(word, word[1:], strict=False)):
        return len(word) <= 4 and page == "cp1251"  # кВт
    if page == "cp1252" and re.search(r"^[Ðð]|\w{3}ý$", word):  # Turkish ğ and ı, not Icelandic
        return False
    if page == "cp1253" and len(word) > 4 and word[1:].islower() and sum(c in "άέήίόύώ" for c in word.lower()) != 1:
        return False
    return not _NEVER_SPELT.search(word.lower()) or (word.isupper() and page != "cp1255")
