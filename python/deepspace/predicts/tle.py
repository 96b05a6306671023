"""Finds the two-line element sets in a text, among names and whatever else a bulletin says."""

import re

from ..core.errors import FormatError
from ..core.text import parse_number
from .omm import Fields

# A name may begin with "1 " or "2 ", and a bulletin's key has letters for digits.
_FIRST = re.compile(r"1\s+\w{1,5}[UCS]?\s.*\d{3}[.,]\d{6}")
_SECOND = re.compile(r"2\s+\w{1,5}\s+\d+[.,]\d+\s+\d+[.,]\d+\s")
_WHOLE_LINE = re.compile(r"([12] ([ \w]{5}).{60}\S\S?)(\s.*)?")
# The columns of the epoch in the first line, and of the six elements in the second.
_NUMBERS = {"1": [(18, 32)], "2": [(8, 16), (17, 25), (26, 33), (34, 42), (43, 51), (52, 63)]}
_WITH_EXPONENT = ((44, 52), (53, 61))
_ALPHA5_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_LINES_SEARCHED = 2000


def holds_tles(lines: list[str]) -> bool:
    pattern = re.compile(r"1 +\w{1,5}[UCS ] .*[ \d]{5}\.\d{8} +[-+0]?\.\d{8} |1 \w{5}U .*\.\d{8}")
    return any(map(pattern.match, lines[:_LINES_SEARCHED]))


def catalogue_number(text: str) -> str:
    """Spells a number in one way. In the Alpha-5 form, a letter stands for 10 to 33."""
    text = text.strip().upper()
    if re.fullmatch(rf"[{_ALPHA5_LETTERS}]\d{{4}}", text):
        return f"{10 + _ALPHA5_LETTERS.index(text[0])}{text[1:]}"
    return text.lstrip("0")


def read_tles(path: str, lines: list[str]) -> list[Fields]:
    found, name = [], ""
    numbered = ((number, line) for number, line in enumerate(lines, 1) if line)
    for number, line in numbered:
        if not (_FIRST.match(line) or _SECOND.match(line)):
            name = line.removeprefix("0 ")
            continue
        one, two = _WHOLE_LINE.fullmatch(line), _WHOLE_LINE.fullmatch(next(numbered, (0, ""))[1])
        if not (one and two and (one[1][0], two[1][0]) == ("1", "2") and one[2] == two[2]):
            raise FormatError(
                f"{path}: line {number}: is not the start of a TLE's two lines of 69 "
                "characters; their spaces must be kept as they are"
            )
        found.append({"OBJECT_NAME": name, "NORAD_CAT_ID": one[2], "1": one[1], "2": two[1]})
        name = ""
    return found


def fails_checksum(fields: Fields) -> bool:
    def fails(line: str) -> bool:
        total = sum(int(c) if c in "0123456789" else c == "-" for c in line[:68])
        return line[68:] not in ("", str(total % 10))

    return any(fails(fields.get(key, "")) for key in _NUMBERS)


def _with_short_exponent(text: str) -> str:
    """The package sgp4 would read 87000-10 as 0.87, since it takes one digit for the exponent."""
    found = re.fullmatch(r"([+-]?)(\d+)([-+ ]\d\d?)", text.strip() or "0+0", re.ASCII)
    if not found or int(found[3]) > 9:
        raise ValueError(f"line 1 holds {text!r} where a number such as 12345-4 belongs")
    # Blanks that lead five digits stand for zeros.
    digits = found[2].zfill(5) if len(found[3]) == 2 else found[2]
    exponent = max(int(found[3]), -9)
    digits = "0" * (exponent - int(found[3])) + digits
    return f"{found[1] or ' '}{digits[:5]:0<5}{exponent:+d}"


def lines_for_sgp4(fields: Fields) -> tuple[str, str]:
    """Raises ValueError where the package sgp4 would read a number up to a stray character."""
    for key, spans in _NUMBERS.items():
        for start, end in spans:
            text = fields[key][start:end]
            # The day of an epoch may be padded with blanks after its year.
            digits = text.strip().replace(" ", "0") if key == "1" else text.strip()
            if "," in text or parse_number(digits) is None:
                raise ValueError(f"columns {start + 1} to {end} of line {key} hold {text!r}")
    first = fields["1"]
    for start, end in _WITH_EXPONENT:
        first = first[:start] + _with_short_exponent(first[start:end]) + first[end:]
    return first, fields["2"]
