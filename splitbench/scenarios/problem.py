"""What the scenarios of every family have in common."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Protocol, Self, runtime_checkable

import numpy as np


@runtime_checkable
class Problem(Protocol):
    """`fidelity` is exact, approximate, stand-in or reconstructed for a paper's problem; else chosen, or user."""

    family: ClassVar[str]

    @property
    def name(self) -> str: ...
    @property
    def fidelity(self) -> str: ...
    @property
    def description(self) -> str: ...
    @property
    def digest(self) -> str:
        """Changes with anything that changes a result at a given Courant number."""

    def cases(self, courants: tuple[float, ...] = ()) -> Sequence[Any]:
        """One case for each of these Courant numbers, or else of its own."""

    def scoring(self, quantity: str | None) -> Self:
        """The scenario judged by this quantity, or by its own."""

    def outline(self) -> dict[str, Any]:
        """Its main settings as plain values, for the provenance of results."""


def digest_of(values: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray):  # in single precision, so that another machine's last digit changes nothing
            mantissa, exponent = np.frexp(value)
            digest.update(mantissa.astype("<f4").tobytes() + exponent.astype("<i4").tobytes())
        else:
            digest.update(f"{value!r};".encode())
    return digest.hexdigest()[:16]
