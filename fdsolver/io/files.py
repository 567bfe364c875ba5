"""Reading text as people save it, and writing so that an earlier file is never damaged."""

import codecs
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from os import PathLike
from pathlib import Path

from static.errors import InputError, about

Location = str | PathLike[str]
MAX_TEXT_BYTES = 5_000_000
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"),
          (codecs.BOM_UTF16_BE, "utf-16"), (codecs.BOM_UTF8, "utf-8")]  # fmt: skip


def naming(path: Location) -> AbstractContextManager[None]:
    """Puts the file's name in front of any refusal."""
    return about(f"{path}:")


def read_bytes(path: Location) -> bytes:
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_TEXT_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the name and the folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read ({getattr(error, 'strerror', error)}); name a readable file") from None
    if len(content) > MAX_TEXT_BYTES:
        raise InputError(f"is larger than {MAX_TEXT_BYTES // 10**6} MB, the limit; keep only what is needed")
    return content


def decode(content: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text with plain line ends, and whether its code page had to be guessed."""
    guessed = False
    if encoding is None:
        encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and content.count(0) > len(content) / 4:  # UTF-16 with no mark
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {encoding!r} is unknown; try cp1252, cp1251 or utf-8") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"is not valid {encoding} text; save it again as UTF-8") from None
        text, guessed = content.decode("cp1252", "replace"), True
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("is not a text file; check that it is the file you meant")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guessed


def check_writable(path: Location, *inputs: Location) -> None:
    """Refuses before any solving what could not be saved after it."""
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: is a folder or a device; give a file name with -o")
        if any(target.exists() and Path(each).exists() and target.samefile(each) for each in inputs):
            raise InputError(f"{path}: is the input file; give another name with -o")
        _temporary(target).touch()
        _temporary(target).unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def replacing(path: Location) -> Iterator[Path]:
    """Yields a temporary name, which becomes `path` only if the block completes."""
    check_writable(path)
    temporary = _temporary(Path(path))
    try:
        yield temporary
        with open(temporary, "rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(Path(path).resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Location, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="")


def _temporary(path: Path) -> Path:
    path = path.resolve()
    return path.with_name(f".{path.name[:100]}.{os.getpid()}.tmp")


def _unwritable(path: Location, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror or error}); choose a folder that exists and is writable"
    )
