"""Key a study on the data that it is given, and not on the code that loads them."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def loader(function: Function) -> Function:
    """Mark a top-level function whose code is no part of a study's key.

    Each study that calls it must cover what it returns in `data_checksums`, with `fingerprint`.
    """
    return function


def fingerprint(data: object) -> str:
    """A checksum of numbers, text and arrays, in any nest of dataclasses and containers."""
    return hashlib.sha256(b"\0".join(_pieces(data))).hexdigest()


def _pieces(data: Any) -> Iterator[bytes]:
    if is_dataclass(data):  # an empty field does not count, so that a class may gain one
        fields = {name: getattr(data, name) for name in data.__dataclass_fields__}
        data = {name: x for name, x in fields.items() if isinstance(x, np.ndarray) or x}
    if isinstance(data, np.ndarray) and data.dtype.kind in "biuf":
        # Single precision hides the last digits, in which processors differ.
        yield from (repr(data.shape).encode(), data.astype("<f4").tobytes())
    elif isinstance(data, Mapping):
        yield from _pieces(sorted(data.items(), key=lambda item: str(item[0])))
    elif isinstance(data, list | tuple | np.ndarray):
        yield from (b"(", *(piece for part in data for piece in _pieces(part)), b")")
    else:
        yield str(data).encode()
