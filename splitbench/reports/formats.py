"""The output formats, and which one a file's suffix means."""

from pathlib import Path

from splitbench.errors import InputError, unknown

FIGURES = ("png", "svg", "pdf")
BINARY = ("xlsx", *FIGURES)
FORMATS = ("table", "markdown", "latex", "csv", "json", "junit", *BINARY)
_SPELLINGS = {
    **{name: name for name in FORMATS},
    "txt": "table",
    "text": "table",
    "md": "markdown",
    "tex": "latex",
    "xml": "junit",
}


def format_of(path: Path | None, given: str | None) -> str:
    """The format that is given, or else that of the suffix, or else a plain table."""
    if given is not None:
        if given.lower() not in _SPELLINGS:
            raise InputError(unknown("format", given, FORMATS))
        return _SPELLINGS[given.lower()]
    suffix = path.suffix.lower().removeprefix(".") if path else ""
    if suffix == "html":
        raise InputError(f"{path}: an HTML page is written by `splitbench report -o {path}`")
    if suffix and suffix not in _SPELLINGS:
        known = ("txt", "md", "tex", "csv", "json", "xml", *BINARY)
        raise InputError(f"{path}: {unknown('suffix', suffix, known)}; or give --format")
    return _SPELLINGS.get(suffix, "table")
