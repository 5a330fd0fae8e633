"""What a user names as a file: a path, `FILE:NAME`, `-`, or a data frame."""

import os
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fmclp_service.inputs.errors import InputError
from fmclp_service.inputs.formats.archives import decompressed
from fmclp_service.schemas import Limits
from fmclp_worker.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Source:
    name: str  # for messages
    data: bytes = field(default=b"", repr=False)
    frame: Any = field(default=None, repr=False)  # a DataFrame, in place of data
    matrix: Floats | None = field(default=None, repr=False)  # likewise, an array of distances
    path: Path | None = None
    part: str | None = None  # the sheet, layer or member that was asked for
    encoding: str | None = None
    limits: Limits = field(default_factory=Limits)


def open_source(given: Any, table: str, encoding: str | None, limits: Limits) -> Source:
    if hasattr(given, "to_frame") or hasattr(given, "iloc"):
        return Source(f"the data frame of {table}", frame=given)
    if table == "distances" and isinstance(given, np.ndarray | list | tuple):
        return Source("the array of distances", matrix=_matrix(given))
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"The {table} must be a path or a pandas DataFrame, not a {type(given).__name__}.")
    source = replace(_read(os.fsdecode(given)), encoding=encoding, limits=limits)
    return replace(source, data=decompressed(source.name, source.data, limits))


def _matrix(given: Any) -> Floats:
    try:
        matrix: Any = np.ma.asarray(given)
        matrix = matrix.astype(str) if matrix.dtype == np.float32 else matrix  # its 0.1 stays 0.1
        if matrix.ndim == 2 and matrix.dtype != bool:
            return np.asarray(matrix.astype(float).filled(np.nan))
    except (TypeError, ValueError):
        pass
    raise InputError(
        "An array of distances has numbers, with a row for each point and a column for each site."
    )


def _read(name: str) -> Source:
    if name == "-":
        return Source("standard input", sys.stdin.buffer.read())
    try:
        file, part = _file_and_part(name)
        return Source(file, Path(file).read_bytes(), path=Path(file), part=part)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {name}: {getattr(error, 'strerror', error)}.") from None


def _file_and_part(name: str) -> tuple[str, str | None]:
    if not Path(name).exists():
        for colon in reversed([at for at, letter in enumerate(name) if letter == ":"]):
            if Path(name[:colon]).is_file():
                return name[:colon], name[colon + 1 :] or None
    return name, None
