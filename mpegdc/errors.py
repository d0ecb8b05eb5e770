"""Every error that bad input can cause. Each message is one line that names the file and the cause."""


class Error(Exception):
    """The base of all of mpegdc's errors."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file does not exist."""


class FormatError(Error, ValueError):
    """A file holds nothing that can be read: no video, a scrambled stream, malformed labels."""


class DamageError(FormatError):
    """A stream is damaged, and strict reading was asked for."""


class WrongVideoError(FormatError):
    """A video is not the one that a result is of."""


class LimitError(FormatError):
    """A file is past one of the documented limits."""


class OptionError(Error, ValueError):
    """An option has a value that cannot be used."""


class ResultWarning(RuntimeWarning):
    """The work was done, but something in it is doubtful. A command prints the same as a warning."""
