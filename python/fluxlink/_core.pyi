# Angles are in radians here, and each override is KEY=VALUE.

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Windings = list[tuple[str, float]]
Ends = tuple[float, float] | None
# The names of the columns, a row of values for each, and summary.json.
Run = tuple[list[str], Array, str]
# Flux, the tangent inductance by rows, flux per radian, torque and energy.
Flat = tuple[list[float], list[float], list[float], float, float]

version: str

class Session:
    def solve(
        self, angle: float, currents: list[float], /
    ) -> tuple[Array, Array, Array, float, float]: ...

class Model:
    def describe(self) -> tuple[Windings, float, Ends]: ...
    def open_session(self) -> Session: ...
    def run(self, file: str, overrides: list[str], /) -> Run: ...

class Field:
    def __init__(self, file: str, overrides: list[str], /) -> None: ...
    def flux_density(
        self, angle: float, currents: list[float], points: list[list[float]], /
    ) -> Array: ...

def load(file: str, overrides: list[str], /) -> Model: ...
def connect(server: str, tls: str, /) -> Model: ...
def run_in_python(
    windings: Windings,
    period: float,
    stroke: Ends,
    solve: Callable[[float, list[float]], Flat],
    file: str,
    overrides: list[str],
    /,
) -> Run: ...
