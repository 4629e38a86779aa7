"""Runs, sweeps, envelopes and maps, which the program does."""

import csv
import json
import os
import signal
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, error_of, warn
from ._machine import Array, Machine, Model, load_machine
from ._prefix import PREFIX
from ._settings import File, Settings, as_toml, overrides

Axis = float | tuple[float, float, int]


@dataclass
class Result:
    """What a run gives."""

    waveforms: dict[str, Array]
    """Each column of waveforms.csv by its name, such as "time" or "i(vbat)"."""
    summary: dict[str, Any]
    """summary.json. A signal's "mean" and "mean_error" are under "signals"."""


Sweep = dict[str, NDArray[Any]]
"""Each column of sweep.csv by its name. A number that is missing is NaN."""


@dataclass
class Envelope:
    """What a motor can do within the limits of its inverter."""

    edge: dict[str, Array]
    """Each column of envelope.csv, which has the maximum torque at each speed."""
    map: dict[str, Array]
    """Each column of efficiency.csv, which has a grid of points below that."""


def _call(command: str, file: File, set: Settings, **options: object) -> bytes:
    """Runs the program, and returns its output. A list repeats its option."""
    words = [str(PREFIX / "bin/fluxlink"), command]
    options["set"] = overrides(set)
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            if value is not None and value is not False:
                text = "" if value is True else f"={value}"
                words.append("--" + name.replace("_", "-") + text)
    # In a group of its own it gets Ctrl-C once, from us, and saves its state.
    with subprocess.Popen(
        [*words, "--", os.fspath(file)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
    ) as process:
        try:
            output, messages = process.communicate()
        except BaseException:
            process.send_signal(signal.SIGTERM)
            try:
                process.communicate()
            finally:
                process.kill()
            raise
    before, _, error = (b"\n" + messages).partition(b"\nerror: ")
    for line in before.splitlines():
        if line.startswith(b"warning: "):
            warn(line.removeprefix(b"warning: "))
    if process.returncode != 0:
        ended = b"fluxlink ended with status %d" % process.returncode
        raise error_of(process.returncode, (error or messages).strip() or ended)
    return output


def _folder(out: File | None) -> AbstractContextManager[str]:
    if out is None:
        return TemporaryDirectory(prefix="fluxlink-")
    return nullcontext(os.fspath(out))


def _numbers(file: Path) -> dict[str, Array]:
    with open(file, encoding="utf-8", newline="") as table:
        names = next(csv.reader(table))
        return dict(zip(names, np.loadtxt(table, delimiter=",", ndmin=2, unpack=True)))


def run(
    case: File,
    set: Settings = None,
    *,
    model: File | Machine | Model | None = None,
    out: File | None = None,
    accuracy: float | None = None,
    simulator: str | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> Result:
    """Co-simulates a case file, as `fluxlink run` does.

    `set` overrides its keys, and with "machine." in front those of its machine.
    `out` is a folder that keeps the report and all other files.
    `model` takes the place of the case's machine. If that is a Machine or a
    Model, the run is in this process, and takes none of the later arguments.
    """
    if isinstance(model, (Machine, Model)):
        if (out, accuracy, simulator, resume, threads) != (None, None, None, False, None):
            raise InputError(
                "with a Machine or a Model a run takes only set=; for the other "
                "arguments, give the model's file"
            )
        names, columns, summary = model._run(os.fspath(case), overrides(set))
        return Result(dict(zip(names, columns)), json.loads(summary))
    with _folder(out) as folder:
        _call(
            "run", case, set, out=folder, model=model and os.fspath(model),
            accuracy=accuracy, simulator=simulator, resume=resume, threads=threads,
        )
        summary = Path(folder, "summary.json").read_text(encoding="utf-8")
        return Result(_numbers(Path(folder, "waveforms.csv")), json.loads(summary))


def _column(cells: Iterable[str]) -> NDArray[Any]:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)


def sweep(
    case: File,
    vary: Mapping[str, Iterable[object]],
    set: Settings = None,
    *,
    solve: tuple[str, float, float] | None = None,
    target: tuple[str, float] | None = None,
    model: File | None = None,
    out: File | None = None,
    accuracy: float | None = None,
    simulator: str | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> Sweep:
    """Runs a case for every combination of the values in `vary`, by key.

    `solve` is a key with its least and greatest value. At each point it is set
    so that a figure meets the `target`, such as ("mean i(vbat)", 1).

    The other arguments are those of run. If a point fails, the others are still
    run, and kept in `out`; then its error is raised.
    """
    varied = [f"{key}={','.join(map(as_toml, vary[key]))}" for key in vary]
    search = {
        "solve": solve and f"{solve[0]}={as_toml(solve[1])}:{as_toml(solve[2])}",
        "for": target and f"{target[0]}={as_toml(target[1])}",
    }
    with _folder(out) as folder:
        _call(
            "sweep", case, set, vary=varied, out=folder, model=model and os.fspath(model),
            accuracy=accuracy, simulator=simulator, resume=resume, threads=threads,
            **search,
        )
        with open(Path(folder, "sweep.csv"), encoding="utf-8-sig", newline="") as table:
            names, *rows = csv.reader(table)
    words = ("status", "folder", "message")
    return {
        name: np.array(cells) if name in words else _column(cells)
        for name, cells in zip(names, zip(*rows))
    }


def envelope(
    case: File,
    set: Settings = None,
    *,
    voltage: float,
    current: float,
    speed_rpm: float,
    out: File | None = None,
    threads: int | None = None,
) -> Envelope:
    """A motor's maximum torque and efficiency map, as `fluxlink envelope` finds them.

    `voltage` and `current` limit the peak of one phase. The map ends at `speed_rpm`.
    """
    with _folder(out) as folder:
        _call(
            "envelope", case, set, voltage=voltage, current=current, speed=speed_rpm,
            out=folder, threads=threads,
        )
        return Envelope(
            _numbers(Path(folder, "envelope.csv")), _numbers(Path(folder, "efficiency.csv"))
        )


def field(
    machine: File,
    angle: float | None = None,
    currents: Mapping[str, float] | None = None,
    *,
    position: float | None = None,
    set: Settings = None,
    accuracy: float | None = None,
    vtk: File | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """All that `fluxlink field --json` prints, with the machine file's probes.

    With an `accuracy` such as 0.01, the mesh is refined, and there are error
    bars. `vtk` names a file for ParaView.
    """
    amperes = [f"{name}={value}" for name, value in (currents or {}).items()]
    output = _call(
        "field", machine, set, json=True, angle=angle, position=position,
        current=amperes, accuracy=accuracy, vtk=vtk and os.fspath(vtk), threads=threads,
    )
    return dict(json.loads(output))


def _axis(axis: Axis | None) -> str | None:
    if isinstance(axis, Iterable):
        return ":".join(map(as_toml, axis))
    return None if axis is None else as_toml(axis)


def build_map(
    machine: File,
    out: File,
    currents: Mapping[str, Axis],
    *,
    angle: Axis | None = None,
    position: Axis | None = None,
    set: Settings = None,
    add: int | None = None,
    accuracy: float | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> Machine:
    """Writes a flux map to the file `out`, as `fluxlink map` does, and loads it.

    Each axis is (low, high, count), or one number to fix it.
    """
    _call(
        "map", machine, set, out=os.fspath(out), angle=_axis(angle),
        position=_axis(position), add=add or None, accuracy=accuracy, resume=resume,
        current=[f"{name}={_axis(axis)}" for name, axis in currents.items()],
        threads=threads,
    )
    return load_machine(out)
