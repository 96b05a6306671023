"""Finds the data files that a detached PDS3 or PDS4 label describes."""

import re
from xml.etree import ElementTree

from ..core.errors import FormatError
from ..core.text import decoded
from ..files.locating import beside
from ..files.location import Location
from ..files.text_files import read_text

_LONGEST_LABEL = 1 << 22
_PDS3 = re.compile(r"\bPDS_VERSION_ID\b", re.IGNORECASE)
_PDS4 = re.compile(r"<(\w+:)?Product_Observational\b|pds\.nasa\.gov/pds4")
# A quoted text or a comment is matched whole, so that no pointer is found inside one.
_STATEMENT = re.compile(
    r"""(?P<key>\^[\w:]{1,99}|\bFILE_NAME)\s{0,99}=\s{0,99}[({]?\s{0,99}
        (?:"(?P<quoted>[^"]{1,255})"|'?(?P<bare>[\w.-]{1,255}))
      | (?P<end>^END[ \t\r]*$) | "[^"]*" | /\*[^\n]*""",
    re.VERBOSE | re.IGNORECASE | re.MULTILINE,
)
_NOT_DATA = ("STRUCTURE", "DESCRIPTION", "_DESC", "CATALOG", "PROJECTION")


def is_label(opening: bytes) -> bool:
    # Every input is asked this, and most are no text.
    has_words = re.search(rb"(?i)pds|product_", opening.replace(b"\0", b""))
    text = decoded(opening) if has_words else ""
    return bool(_PDS3.search(text) or _PDS4.search(text))


def _pds3_names(text: str) -> list[str]:
    pointers: list[str] = []
    file_names: list[str] = []
    for found in _STATEMENT.finditer(text):
        if found["end"]:
            break
        key, name = (found["key"] or "").upper(), (found["quoted"] or found["bare"] or "").strip()
        if key and not key.endswith(_NOT_DATA):
            (file_names if key == "FILE_NAME" else pointers).append(name)
    # A pointer that is only a number means that the data follows the label, in the same file.
    return [name for name in pointers or file_names if not name.isdigit()]


def _pds4_names(label: Location, text: str) -> list[str]:
    try:
        if "<!ENTITY" in text:
            raise ElementTree.ParseError("it declares entities")
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        raise FormatError(f"{label}: is a PDS label, but is not valid XML: {error}") from None
    names = root.findall("{*}File_Area_Observational/{*}File/{*}file_name")
    return [(name.text or "").strip() for name in names or root.findall(".//{*}file_name")]


def data_files(label: Location) -> list[Location]:
    """Returns no file if the data may follow the label, so that the file is read as it is."""
    if label.size() > _LONGEST_LABEL:
        return []
    text = read_text(label, _LONGEST_LABEL)
    is_xml = text.lstrip().startswith("<")
    names = _pds4_names(label, text) if is_xml else _pds3_names(text)
    others = [name for name in dict.fromkeys(names) if name.lower() != label.name.lower()]
    found = [*filter(None, (beside(label, name) for name in others[:100]))]
    if others and not found:
        raise FormatError(
            f"{label}: is a PDS label, and the data file that it names, {others[0][:255]!r}, is "
            "not beside it"
        )
    return found
