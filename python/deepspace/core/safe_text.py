"""Makes text fit to show: without a URL's secrets, and without commands for a terminal."""

import re
import unicodedata

# A password may hold any character, so one with a slash is told from a port by its letters.
# Where a URL was taken for a path, it has only one slash.
_START = r"(?:://|\b(?:https?|s?ftps?|s3|gs):/(?!/))"
_USER = re.compile(rf"({_START})(?:[^\s/?]*@|[^\s/:@\[]*:(?!\d*(?:[/?]|\W*(?:\s|$)))\S*@)", re.I)
_QUERY = re.compile(rf"({_START}[^\s?#]*)[?#]\S*?(?=(?:::\w+://\S*)?[:;,.)'\"]*(?:\s|$))", re.I)


def without_secrets(text: str) -> str:
    """Removes the user, the password and the query from each URL in the text."""
    return _QUERY.sub(r"\1", _USER.sub(r"\1", text)) if ":/" in text else text


def shown(text: str) -> str:
    """Returns a message with no secret in it, and with its control characters escaped."""
    return _escaped(without_secrets(text), ("Cc", "Cf", "Zl", "Zp"))


def plain(value: object) -> str:
    """Like `shown`, but the bytes of a name that are no text are escaped too."""
    return _escaped(shown(str(value)), ("Cs",))


def as_cell(text: str) -> str:
    """Returns text for a table. A spreadsheet would run text that begins like a formula."""
    text = plain(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _escaped(text: str, categories: tuple[str, ...]) -> str:
    if text.isprintable():
        return text
    return "".join(
        each.encode("unicode_escape").decode() if unicodedata.category(each) in categories else each
        for each in text
    )
