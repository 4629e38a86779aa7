// The report of one run.
/* global add, addAccount, addChart, addChoice, addComparison, addFigures, addMachine, addSection, addTable,
   addWarnings, addWaveforms, errorOf, isDirect, keepFresh, percent, shown, unitOf, unpackColumns, withError */
/* exported showRun */

/** @param {Signal} signal */
function rippleOf(signal) {
  return isDirect(signal) && signal.mean !== 0 ? percent((signal.max - signal.min) / Math.abs(signal.mean)) : "";
}

/** @param {Summary} summary */
function addHeadline(summary) {
  const changing = Object.entries(summary.signals).filter(([, s]) => s.max - s.min > 1e-9 * s.rms);
  /** @type {(name: string, measure: Measure) => string} */
  const figureOf = (name, measure) =>
    withError(summary.signals[name][measure], errorOf(summary.signals[name], measure), unitOf(name));
  /** @type {(start: string, direct: boolean) => string[][]} */
  const cardsOf = (start, direct) => changing
    .filter(([name, signal]) => name.startsWith(start) && isDirect(signal) === direct)
    .map(([name, signal]) => direct
      ? ["Mean " + name, figureOf(name, "mean"), "ripple " + rippleOf(signal)]
      : ["RMS " + name, figureOf(name, "rms"), `peak ${shown(Math.max(signal.max, -signal.min))} ${unitOf(name)}`]);
  const figures = [...cardsOf("i(", true).slice(0, 2), ...cardsOf("i(", false).slice(0, 1),
    ...cardsOf("speed_rpm", true)];
  if (summary.field_steps === 0)
    return addFigures([...figures, ...cardsOf("v(", true), ...cardsOf("v(", false)].slice(0, 6));
  // If the windings are open or their currents are given, the voltage is what was asked for.
  if (figures.length === 0 || !Object.keys(summary.signals).some((name) => name.startsWith("v(")))
    figures.push(...[...cardsOf("line_voltage(", false), ...cardsOf("voltage(", false)].slice(0, 1));
  const { torque, force } = summary.signals;
  const [impact] = summary.impacts || [];
  if (impact) {
    figures.unshift(["First impact", withError(1e3 * impact.time, 1e3 * (impact.time_error || 0), "ms"),
      `at ${withError(Math.abs(impact.speed), impact.speed_error || 0, "m/s")}`]);
  }
  if (force) {
    figures.push(["Mean force", figureOf("force", "mean"), `peak ${shown(Math.max(force.max, -force.min))} N`]);
  }
  if (torque && Math.abs(torque.mean) < errorOf(torque, "mean")) {
    figures.push(["RMS torque", figureOf("torque", "rms"), `its mean is ${figureOf("torque", "mean")}`]);
  } else if (torque && torque.rms > 0) {
    const power = summary.power && "shaft" in summary.power
      ? -Number(summary.power.shaft) : summary.energy.shaft / (summary.window.end - summary.window.start);
    figures.push(["Mean torque", figureOf("torque", "mean"),
      `${shown(Math.abs(power))} W ${power < 0 ? "out" : "in"} at the shaft` +
      (["iron", "friction", "windage"].some((loss) => loss in (summary.power || {})) ? ", with all its losses" : "")]);
  }
  if (summary.energy.eddy_losses !== undefined) {
    const error = Object.entries(summary.signals).filter(([name]) => name.startsWith("loss("))
      .reduce((sum, [, signal]) => sum + errorOf(signal, "mean"), 0);
    figures.push(["Eddy-current loss",
      withError(summary.energy.eddy_losses / (summary.window.end - summary.window.start), error, "W"),
      `${percent(summary.loss_error_estimate || 0)} error in time`]);
  }
  const iron = summary.iron_loss_details;
  if (iron) {
    figures.push(["Iron loss", withError(iron.total, iron.total_error || 0, "W"),
      iron.total_error ? "" : "with no error bar"]);
  }
  if (summary.efficiency) {
    figures.push(["Efficiency", withError(100 * summary.efficiency, 100 * (summary.efficiency_error || 0), "%"),
      !iron ? "with no iron loss"
        : summary.efficiency_error && !iron.total_error ? "without the iron loss's bar" : ""]);
  }
  if (summary.power_flows) figures.push(["Power balance", percent(summary.energy_balance_error), "left over"]);
  const bars = summary.error_bars;
  if (bars && bars.signal)
    figures.push(["Widest error bar", percent(bars.worst), `in ${bars.signal}, mesh and coupling`]);
  if (summary.coupling_error_estimate)
    figures.push(["Coupling error", percent(summary.coupling_error_estimate), "of the currents, without the mesh's"]);
  addFigures(figures);
  if (summary.no_error_bars) add(document.body, "p", `No error bars: ${summary.no_error_bars}.`, "note");
}

/** @param {Column[]} columns @param {Summary} summary */
function addHarmonics(columns, summary) {
  const length = summary.window.end - summary.window.start;
  const listed = columns.filter(({ name }) => name !== "angle" && name in summary.signals);
  const periodic = listed.some(({ harmonics }) => harmonics);
  const section = addSection(periodic ? "Harmonics and ripple" : "Ripple",
    "Ripple is from peak to peak, as a share of the mean. " + (periodic
      ? `Distortion is all that is neither the mean nor the fundamental of ${shown(1 / length)} Hz, as a share of that.`
      : "Harmonics need a whole period at a constant speed, or run.period."));
  addTable(section,
    ["Signal", "Unit", "Mean", "RMS", "Least", "Greatest", "Ripple",
      ...(periodic ? ["Fundamental", "Distortion"] : [])],
    listed.map(({ name, harmonics }) => {
      const signal = summary.signals[name];
      const figures = [withError(signal.mean, errorOf(signal, "mean")), withError(signal.rms, errorOf(signal, "rms")),
        shown(signal.min), shown(signal.max)];
      const row = [name, unitOf(name), ...figures, rippleOf(signal)];
      if (!harmonics) return row;
      const alternating = signal.rms ** 2 - signal.mean ** 2;
      const first = harmonics[0] ** 2 / 2;
      const leads = !isDirect(signal) && first > 0.1 * alternating;
      if (!leads) return [...row, "", ""];
      return [...row, shown(harmonics[0]), percent(Math.sqrt(Math.max(alternating / first - 1, 0)))];
    }));
  if (!periodic) return;
  const draw = () => {
    const { name, harmonics = [] } = listed[choice.selectedIndex];
    holder.textContent = "";
    addChart(holder, { title: `Peak value (${unitOf(name)})`, xName: "order", x: harmonics.map((_, k) => k + 1),
      series: [{ name, values: harmonics, style: "bars" }], fromZero: true });
  };
  const choice = addChoice(add(section, "p"), "Spectrum of", listed.map(({ name }) => name),
    Math.max(0, listed.findIndex(({ name }) => name.startsWith("i("))), draw);
  const holder = add(section, "div");
  draw();
}

/**
 * @param {Run} run
 * @param {{xName: string, factor: number, linked: Dygraph[]}} time
 */
function addCoupling({ steps, summary }, time) {
  const section = addSection("Where the field was solved", summary
    ? `${summary.field_steps} field steps and ${summary.repeated_steps} that were repeated, ` +
      `${summary.field_solves} field solves, ${summary.factorizations} factorizations and ` +
      `${summary.circuit_steps} circuit steps.` : "");
  // Each step is drawn from its start, so the last comes once more at its end.
  const entries = steps.flatMap((_, k) => k % 4 === 0 ? [steps.slice(k, k + 4)] : []);
  const x = [...entries.map(([start]) => start), steps[steps.length - 3]].map((value) => value * time.factor);
  entries.push(entries[entries.length - 1]);
  const shared = { x, xName: time.xName, linked: time.linked, fromZero: true };
  addChart(section, { ...shared, title: time.xName.replace("time", "Field step"),
    series: [{ name: "length", style: "steps",
      values: entries.map(([start, end, count]) => time.factor * (end - start) / count) }] });
  if (entries.every((entry) => entry[3] === 0)) return;
  addChart(section, { ...shared, title: "Estimated coupling error (A)",
    series: [{ name: "RMS over the step, in the worst winding", style: "steps",
      values: entries.map((entry) => entry[3]) }] });
}

/** @param {Impact[]} impacts @param {number} count */
function addImpacts(impacts, count) {
  const listed = impacts.slice(0, 20);
  const section = addSection("Impacts", count === 0 ? "The mover has hit no stop." :
    count > listed.length ? `The first ${listed.length} of ${count}.` : "");
  if (count === 0) return;
  addTable(section, ["Time (ms)", "Stop (m)", "Speed (m/s)", "Rebound (m/s)", "Lost (J)"],
    listed.map((impact) => [withError(1e3 * impact.time, 1e3 * (impact.time_error || 0)), shown(impact.position),
      withError(impact.speed, impact.speed_error || 0), shown(impact.rebound), shown(impact.energy)]));
}

/** @param {Run} run */
function showRun(run) {
  const { summary } = run;
  if (summary) {
    const { start, end } = summary.window;
    add(document.body, "p", `The figures are over ${shown(start, 6)} to ${shown(end, 6)} s.`, "note");
    addHeadline(summary);
  } else if (run.failure) {
    add(document.body, "p", "The run stopped early: " + run.failure, "failure");
  } else {
    keepFresh(`Running: ${Math.floor(100 * run.share_done)} % done.`);
  }
  addWarnings(run.warnings);
  unpackColumns(run);
  const times = run.waveforms.columns[0].values;
  if (times.length < 2) return;
  const end = times[times.length - 1];
  const [unit, factor] = end < 1e-3 ? ["\u00b5s", 1e6] : end < 1 ? ["ms", 1e3] : ["s", 1];
  const time = { xName: `time (${unit})`, factor, linked: [] };
  const aboveTheCharts = add(document.body, "div");
  addComparison(aboveTheCharts, run, addWaveforms(run, time));
  if (run.machine) addMachine(run.machine);
  if (summary) addHarmonics(run.waveforms.columns, summary);
  if (summary && summary.field_steps > 0) addAccount(summary);
  if (summary && summary.impacts) addImpacts(summary.impacts, summary.impact_count || 0);
  if (run.steps.length > 0) addCoupling(run, time);
}
