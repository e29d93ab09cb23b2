"""Writing a file so that it is either whole or absent."""

import hashlib
import os
from pathlib import Path
from typing import TypeAlias

from phaseslip.errors import InputError, PhaseslipError

StrPath: TypeAlias = str | os.PathLike[str]

PARTIAL_SUFFIX = ".phaseslip-partial"


def write_atomically(path: StrPath, content: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves the old file as it was."""
    target = Path(path)
    partial = target.with_name(f".{os.urandom(6).hex()}{PARTIAL_SUFFIX}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        bad_path = FileExistsError | IsADirectoryError | NotADirectoryError | PermissionError
        kind = InputError if isinstance(error, bad_path) else PhaseslipError
        cause = "its folder is a file" if isinstance(error, FileExistsError) else error.strerror
        raise kind(f"cannot write {target}: {cause}") from error


def content_digest(path: StrPath) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
