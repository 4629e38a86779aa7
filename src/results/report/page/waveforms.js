// A run's waveforms, over time or the rotor's angle, and beside those of another run.
/* global add, addChart, addChoice, addSection, shown, unitOf, unpack */
/* exported addWaveforms, unpackColumns */

/** @param {Run} run */
function unpackColumns(run) {
  run.waveforms.columns.forEach((column, k) => {
    column.values = unpack(column.packed, k === 0 ? Float64Array : Float32Array);
  });
}

/** @param {Column} column */
function peakOf({ values }) {
  return values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
}

/**
 * Groups that can share an axis, the largest first. A signal that stays at 0 is left out.
 * @param {Column[]} columns
 */
function groupsBySize(columns) {
  const [mostRatio, mostSeries] = [5, 6];
  /** @type {Column[][]} */
  const groups = [];
  let top = 0;
  const sized = columns.map((column) => ({ column, peak: peakOf(column) })).sort((a, b) => b.peak - a.peak);
  for (const { column, peak } of sized.filter((entry) => entry.peak > 0)) {
    if (groups.length === 0 || mostRatio * peak < top) {
      groups.push([]);
      top = peak;
    }
    groups[groups.length - 1].push(column);
  }
  return groups.flatMap((group) => {
    const ordered = columns.filter((column) => group.includes(column));
    const parts = Math.ceil(group.length / mostSeries);
    const each = Math.ceil(group.length / parts);
    return Array.from({ length: parts }, (_, k) => ordered.slice(k * each, (k + 1) * each));
  });
}

/**
 * The machine's signals, and then the circuit's. Of those, the later groups start folded away. A group in which
 * nothing changes needs no chart.
 * @param {Column[]} columns
 */
function chartsOf(columns) {
  const names = new Set(columns.map(({ name }) => name));
  /** @param {string} name */
  const ofWinding = (name) => name.startsWith("i(") && names.has("flux" + name.slice(1));
  const kinds = [["i(", "Winding current"], ["voltage(", "Winding voltage"], ["line_voltage(", "Line voltage"],
    ["flux(", "Flux linkage"], ["torque", "Torque"], ["position", "Position"], ["force", "Force"],
    ["speed", "Speed"], ["loss(", "Eddy-current loss"], ["i_", "d and q current"],
    ["voltage_", "d and q voltage"], ["flux_", "d and q flux"], ["i(", "Current"], ["v(", "Voltage"]];
  return kinds.flatMap(([start, title], kind) =>
    groupsBySize(columns.filter(({ name }) => name.startsWith(start) && ofWinding(name) === (kind === 0)))
      .filter((group) => group.some(({ values }) => values.some((value) => value !== values[0])))
      .map((group, k) => ({ title: `${title} (${unitOf(group[0].name)})`, group,
        folded: k > 1 && kind >= kinds.length - 2 })));
}

/**
 * The angles, negated if the rotor turns clockwise; null unless it keeps going one way.
 * @param {Run} run
 */
function risingAngles(run) {
  const { values: angles } = run.waveforms.columns.find(({ name }) => name === "angle") || { values: [0] };
  const way = Math.sign(angles[angles.length - 1] - angles[0]);
  if (way === 0 || angles.some((angle, k) => k > 0 && way * (angle - angles[k - 1]) < 0)) return null;
  return { name: way > 0 ? "angle (\u00b0)" : "angle, clockwise (\u00b0)", values: angles.map((angle) => way * angle) };
}

/**
 * With the other run's signals of the same names as dashed lines, each on its own rows.
 * @param {number[]} x
 * @param {Column[]} group
 * @param {number[]} otherX
 * @param {Column[]} others
 * @returns {{x: number[], series: Series[]}}
 */
function overlaid(x, group, otherX, others) {
  const rows = [x, otherX].flatMap((list, run) => list.map((at, row) => ({ at, run, row })))
    .sort((a, b) => a.at - b.at);
  /** @type {(column: Column, of: number) => (number | null)[]} */
  const spread = ({ values }, of) => rows.map(({ run, row }) => run === of ? values[row] : null);
  return { x: rows.map(({ at }) => at), series: group.flatMap((column, colour) => {
    const other = others.find(({ name }) => name === column.name);
    /** @type {Series[]} */
    const pair = [{ name: column.name, values: spread(column, 0), colour }];
    if (other) pair.push({ name: "other", values: spread(other, 1), colour, style: "dashed" });
    return pair;
  }) };
}

/** @param {Run} run */
function noteOnRows(run) {
  const { rows, slice, left_out: leftOut } = run.waveforms;
  return "Drag to zoom, shift-drag to pan, and double-click to see all." +
    (run.steps.length > 0 ? " Over time, ticks along the lower edge mark the field steps." : "") +
    (run.interval > 0 ? ` Rows are means over ${shown(run.interval)} s, which hide ripple and peaks;` +
      " a last period at constant speed is shown in full." : "") +
    (slice > 0 ? ` The ${rows} rows are thinned: peaks keep their height, and their time within ` +
      `${shown(slice, 2)} s.` : "") +
    (leftOut > 0 ? ` ${leftOut} more columns are only in waveforms.csv.` : "");
}

/**
 * Returns the function that draws them again with another run.
 * @param {Run} run
 * @param {{xName: string, factor: number, linked: Dygraph[]}} time
 */
function addWaveforms(run, time) {
  const section = addSection("Waveforms", noteOnRows(run));
  const angles = risingAngles(run);
  const axis = angles && addChoice(add(section, "p"), "Over", ["time", "angle"], 0, () => draw());
  const holder = add(section, "div");
  /** @type {Dygraph[]} */
  let graphs = [];
  /** @type {Run | undefined} */
  let other;
  const draw = () => {
    time.linked.splice(0, Infinity, ...time.linked.filter((graph) => !graphs.includes(graph)));
    for (const graph of graphs) graph.destroy();
    graphs = [];
    holder.textContent = "";
    const byAngle = axis && axis.selectedIndex === 1 ? angles : null;
    /** @param {Run} of */
    const xOf = (of) => byAngle ? (risingAngles(of) || { values: [] }).values
      : of.waveforms.columns[0].values.map((value) => value * time.factor);
    const x = xOf(run);
    const shared = byAngle ? { xName: byAngle.name, linked: [] } : { xName: time.xName, linked: time.linked,
      ticks: run.steps.filter((_, k) => k % 4 === 1).map((value) => value * time.factor) };
    for (const { title, group, folded } of chartsOf(run.waveforms.columns)) {
      /** @param {Element} parent */
      const show = (parent) => graphs.push(addChart(parent, { title, ...shared,
        ...other ? overlaid(x, group, xOf(other), other.waveforms.columns) : { x, series: group } }));
      if (folded) {
        const details = add(holder, "details");
        add(details, "summary", group.map(({ name }) => name).join(", "));
        details.addEventListener("toggle", () => show(details), { once: true });
      } else {
        show(holder);
      }
    }
  };
  draw();
  return (/** @type {Run} */ second) => {
    other = second;
    draw();
  };
}
