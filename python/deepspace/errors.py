"""The one family of exceptions."""


class Error(Exception):
    """The base of everything that this package raises."""


class ArgumentError(Error, ValueError):
    """An argument asks for what cannot be done."""


class FileError(Error, OSError):
    """The system refused to open, read or write."""


class FormatError(Error, ValueError):
    """A file does not hold what its format requires."""
