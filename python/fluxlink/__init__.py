"""Simulates an electrical machine together with its circuit.

    machine = fluxlink.load_machine("machine.toml")
    machine.solve(angle=10, currents={"a": 12}).flux
    result = fluxlink.run("case.toml", set={"motion.speed_rpm": 1600})
    result.waveforms["i(vbat)"]

Angles are in degrees, as in the files, and all else is in SI units. No call
holds Python's lock while it computes, so threads work side by side.
"""

from . import _core
from ._commands import Envelope, Result, Sweep, build_map, envelope, field, run, sweep
from ._errors import (
    ConvergenceError,
    Error,
    InputError,
    ResultWarning,
    UnreachableError,
)
from ._machine import Machine, Model, Solution, connect, load_machine

__version__ = _core.version

__all__ = [
    "ConvergenceError",
    "Envelope",
    "Error",
    "InputError",
    "Machine",
    "Model",
    "Result",
    "ResultWarning",
    "Solution",
    "Sweep",
    "UnreachableError",
    "build_map",
    "connect",
    "envelope",
    "field",
    "load_machine",
    "run",
    "sweep",
]
