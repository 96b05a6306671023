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
    text = without_secrets(text)
    if text.isprintable():
        return text
    return "".join(
        each.encode("unicode_escape").decode()
        if unicodedata.category(each) in ("Cc", "Cf", "Zl", "Zp")
        else each
        for each in text
    )
