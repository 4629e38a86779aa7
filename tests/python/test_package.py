import inspect
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from math import cos, pi, radians, sin, sqrt

import numpy as np
import pytest
from pytest import approx

import fluxlink
from fluxlink._prefix import PREFIX

FLUX = 6.25e-3
AMPERES = 100 * pi * FLUX / sqrt(2) / 2


def rms_current(result):
    return result.summary["signals"]["i(a)"]["rms"]


class Generator(fluxlink.Model):
    windings = {"a": 1.0}
    period = 360

    def solve(self, angle, currents):
        (i,) = currents
        slope = -FLUX * sin(radians(angle))
        flux = 0.002 * i + FLUX * cos(radians(angle))
        return fluxlink.Solution([flux], [[0.002]], [slope], slope * i, 0.001 * i * i)


def test_a_machine_is_solved_and_probed(generator):
    machine = fluxlink.load_machine(generator / "m.toml")
    assert (machine.windings, machine.period, machine.stroke) == (("a",), approx(360), None)
    idle = machine.solve(angle=30)
    assert idle.flux == approx([FLUX * cos(pi / 6)], rel=1e-3)
    assert idle.flux_per_radian == approx([-FLUX / 2], rel=2e-3)
    assert idle.tangent_inductance.shape == (1, 1)
    assert machine.solve(30, {"A": 200}).torque == approx(-100 * FLUX, rel=2e-3)
    inside, outside = machine.probe([[0.001, 0.002, 0], [0, 0.0125, 0]], angle=90)
    assert inside == approx([0, 0.5, 0], abs=1e-3)
    assert outside == approx([0, 0.32, 0], abs=3e-3)
    assert fluxlink.field(generator / "m.toml", -60)["flux"] == approx([FLUX / 2], rel=1e-3)


def test_threads_share_a_machine(generator):
    machine = fluxlink.load_machine(generator / "m.toml")
    angles = np.arange(0, 360, 15)
    with ThreadPoolExecutor(3) as pool:
        fluxes = [found.flux[0] for found in pool.map(machine.solve, angles)]
    assert fluxes == approx(FLUX * np.cos(np.radians(angles)), abs=1e-3 * FLUX)


def test_a_run_takes_numpys_values_and_keeps_its_files(generator, monkeypatch):
    monkeypatch.chdir(generator.parent)
    result = fluxlink.run(
        "-my generator/case.toml",
        set={"motion.speed_rpm": np.array([[0, 1500.0]]), "run.error_bars": np.True_},
        out="-out",
    )
    assert rms_current(result) == approx(AMPERES / 2, rel=2e-3)
    assert result.waveforms["time"][-1] == approx(0.06)
    assert result.waveforms["i(a)"].max() == approx(AMPERES / sqrt(2), rel=3e-3)
    assert (generator.parent / "-out/report.html").is_file()


def test_a_sweep_gives_columns(generator):
    table = fluxlink.sweep(generator / "case.toml", {"motion.speed_rpm": np.array([1500, -3000])})
    assert list(table["status"]) == ["done", "done"]
    assert table["rms i(a)"] == approx(AMPERES * abs(table["motion.speed_rpm"]) / 3000, rel=2e-3)


def test_a_map_and_a_server_take_a_machines_place(generator):
    case = generator / "case.toml"
    table = fluxlink.build_map(
        generator / "m.toml", generator / "m.map", {"a": (-2, 2, 3)}, angle=(0, 360, 25)
    )
    for model in (table, generator / "m.map"):
        assert rms_current(fluxlink.run(case, model=model)) == approx(AMPERES, rel=2e-3)
    command = [PREFIX / "bin/fe-server", generator / "m.toml", "--listen", "127.0.0.1:0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            served = fluxlink.connect(server.stdout.readline().split()[-1])
            assert rms_current(fluxlink.run(case, model=served)) == approx(AMPERES, rel=2e-3)
            del served
        finally:
            server.terminate()


def test_a_model_in_python_is_cosimulated(generator):
    result = fluxlink.run(generator / "case.toml", model=Generator())
    assert rms_current(result) == approx(2 * AMPERES / abs(2 + 0.2j * pi), rel=1e-3)


def test_a_mover_is_in_metres_and_has_its_bars_in_this_process(examples):
    machine = fluxlink.load_machine(examples / "solenoid/machine.toml")
    assert machine.stroke == approx((-0.00475, 0))
    # Both figures are the Modelica Standard Library's.
    assert machine.solve(position=-0.003, currents=[1.2]).force == approx(-11.12, rel=0.05)
    (impact,) = fluxlink.run(examples / "solenoid/pull-in.toml", model=machine).summary["impacts"]
    assert impact["time"] == approx(0.01261, rel=0.01)
    assert 0 < impact["time_error"] < 1e-4
    with pytest.raises(fluxlink.InputError, match="stroke"):
        machine.solve(position=-3)
    with pytest.raises(fluxlink.InputError, match="position="):
        machine.solve(angle=3)


def test_mistakes_are_exceptions_that_name_their_place(generator):
    with pytest.raises(fluxlink.InputError, match="nowhere.toml"):
        fluxlink.load_machine(generator / "nowhere.toml")
    with pytest.raises(fluxlink.InputError, match='motion.sped_rpm.*did you mean "speed_rpm"'):
        fluxlink.run(generator / "case.toml", {"motion.sped_rpm": 1})
    machine = fluxlink.load_machine(generator / "m.toml")
    with pytest.raises(fluxlink.InputError, match='no winding "b"; the machine has: a'):
        machine.solve(currents={"b": 1})
    with pytest.raises(fluxlink.InputError, match="finite"):
        machine.solve(currents=[np.nan])
    with pytest.raises(fluxlink.InputError, match="point 1"):
        machine.probe([[0, 0, 0], [99, 0, 0]])
    with pytest.raises(fluxlink.InputError, match="takes only set="):
        fluxlink.run(generator / "case.toml", model=machine, accuracy=0.01)


def test_a_models_own_mistakes_come_through(generator):
    class Broken(Generator):
        def solve(self, angle, currents):
            return super().solve(angle, currents) if angle < 90 else 1 / 0

    class Lopsided(Generator):
        windings = {"a": 1.0}

        def solve(self, angle, currents):
            return fluxlink.Solution([0, 0], [[1]], [0], 0, 0)

    with pytest.raises(ZeroDivisionError):
        fluxlink.run(generator / "case.toml", model=Broken())
    with pytest.raises(fluxlink.InputError, match="as flux; it needs 1 finite number"):
        fluxlink.run(generator / "case.toml", model=Lopsided())


def test_a_warning_points_at_the_callers_line(generator):
    doubtful = {"materials.magnet.mu_r": 0.5}
    for call in (fluxlink.load_machine, fluxlink.field):
        with pytest.warns(fluxlink.ResultWarning, match="mu_r") as heard:
            call(generator / "m.toml", set=doubtful)
        assert heard[0].filename == __file__


@pytest.mark.parametrize("in_process", [True, False])
def test_ctrl_c_ends_a_run_that_would_take_days(generator, in_process):
    model = fluxlink.load_machine(generator / "m.toml") if in_process else None
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            fluxlink.run(generator / "case.toml", {"run.periods": 1e6}, model=model)
    finally:
        signal.signal(signal.SIGINT, before)


def test_all_that_is_public_has_a_docstring():
    found = [getattr(fluxlink, name) for name in fluxlink.__all__ if name != "Sweep"]
    found += [fluxlink.Machine.solve, fluxlink.Machine.probe, fluxlink.Model.solve]
    assert [thing for thing in found if not inspect.getdoc(thing)] == []


def test_the_manuals_page_runs_as_it_is_written(examples, tmp_path):
    page = (examples.parent / "docs/python.md").read_text()
    script = "".join(block.split("```")[0] for block in page.split("```python\n")[1:])
    folder = tmp_path / "mine"
    subprocess.run([sys.executable, "-m", "fluxlink", "new", "solenoid", folder], check=True)
    subprocess.run([sys.executable, "-W", "error", "-c", script], cwd=folder, check=True)


def test_a_loaded_machine_gives_all_that_the_program_does(examples):
    case = examples / "model-d/case.toml"
    by_program = fluxlink.run(case, {"machine.mesh.refine": 0.6}).summary
    machine = fluxlink.load_machine(case.with_name("machine.toml"), set={"mesh.refine": 0.6})
    here = fluxlink.run(case, model=machine).summary
    assert here.keys() == by_program.keys()
    for key in ("efficiency", "efficiency_error"):
        assert here[key] == approx(by_program[key], rel=1e-3)
    # The IEEJ calculates 1.852 N m. Wrong axes would put the current at another angle.
    assert here["signals"]["torque"]["mean"] == approx(1.852, rel=0.02)


def test_the_version_is_the_programs():
    printed = subprocess.check_output([PREFIX / "bin/fluxlink", "--version"], text=True)
    assert printed.split()[-1] == fluxlink.__version__


def test_an_envelope_has_the_torque_that_the_ieej_calculates(examples):
    found = fluxlink.envelope(
        examples / "model-d/case.toml",
        {"machine.mesh.refine": 0.4, "machine.solver.order": 1},
        voltage=100, current=3 * 2**0.5, speed_rpm=6000,
    )
    slowest = {name: column[0] for name, column in found.edge.items()}
    torque = slowest["torque"] + slowest["iron_loss"] / (slowest["speed_rpm"] * pi / 30)
    assert torque == approx(1.852, rel=0.02)  # at its best angle, with 3 A RMS
    # The errors along d and q nearly cancel on this mesh.
    currents = {"dq.angle": np.degrees(np.arctan2(-slowest["i_d"], slowest["i_q"]))}
    fine = fluxlink.run(examples / "model-d/case.toml", currents).summary["signals"]["torque"]
    assert 1 < slowest["torque_error"] / abs(torque - fine["mean"]) < 4
    assert found.map["voltage"].max() == approx(100, rel=1e-4)


def test_a_sweep_solves_for_a_key(examples):
    folder = examples / "claw-pole"
    arguments = dict(model=folder / "analytical.toml")
    slow = fluxlink.run(folder / "open-circuit.toml", {"motion.speed_rpm": 1000}, **arguments)
    signals = slow.summary["signals"]
    table = fluxlink.sweep(
        folder / "open-circuit.toml", {}, solve=("motion.speed_rpm", 500, 4000),
        target=("rms voltage(a)", 2.5 * signals["voltage(a)"]["rms"]), **arguments,
    )
    assert table["motion.speed_rpm"] == approx([2500], rel=2e-3)  # as an EMF goes with the speed
