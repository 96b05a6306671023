"""Makes text fit to show: without a URL's secrets, and without commands for a terminal."""

import re
import unicodedata

# A password may hold any character, so one with a slash is told from a port by its letters.
_USER = re.compile(r"(?<=://)(?:[^\s/?]*@|[^\s/:@\[]*:(?!\d*(?:[/?]|\W*(?:\s|$)))\S*@)")
_QUERY = re.compile(r"(://[^\s?#]*)[?#]\S*?(?=(?:::\w+://\S*)?[:;,.)'\"]*(?:\s|$))")


def without_secrets(text: str) -> str:
    """Removes the user, the password and the query from each URL in the text."""
    return _QUERY.sub(r"\1", _USER.sub("", text)) if "://" in text else text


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
