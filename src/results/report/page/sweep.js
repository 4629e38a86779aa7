// The report of a sweep.
/* global add, addChart, addChoice, addFigures, addSection, addTable, addWarnings, errorOf,
   isDirect, keepFresh, percent, unitOf, withError */
/* exported showSweep */

/** @typedef {{name: string, signal: string, measure: Measure, unit: string}} Figure */

/**
 * The most telling first: a direct current that the sweep changes.
 * @param {SweepPoint[]} points
 * @returns {Figure[]}
 */
function figuresOf(points) {
  const summaries = points.flatMap(({ summary }) => summary || []);
  const signals = [...new Set(summaries.flatMap((summary) => Object.keys(summary.signals)))];
  /** @type {Measure[]} */
  const measures = ["mean", "rms", "min", "max"];
  /** @param {Figure} figure */
  const rank = ({ signal, measure }) => {
    const all = summaries.flatMap((summary) => summary.signals[signal] || []);
    const changes = all.some((one) => one.max - one.min > 1e-9 * one.rms);
    if (!changes || measure !== (all.some(isDirect) ? "mean" : "rms")) return 4;
    return signal.startsWith("i(") ? (measure === "mean" ? 0 : 1) : signal === "torque" || signal === "force" ? 2 : 3;
  };
  const ofSignals = signals.filter((signal) => signal !== "angle")
    .flatMap((signal) => measures.map((measure) =>
      ({ name: `${measure} ${signal}`, signal, measure, unit: unitOf(signal) })))
    .sort((a, b) => rank(a) - rank(b));
  const others = [...new Map(points.flatMap(({ figures = {} }) => Object.entries(figures)))]
    .map(([name, { unit }]) => ({ name, signal: name, measure: measures[0], unit }));
  // A key that was solved for has a dot in its name, and comes first; so does a mover's time.
  const first = others.filter(({ name }) => /^\w+\./.test(name) || name === "impact_time");
  return [...first, ...ofSignals, ...others.filter((figure) => !first.includes(figure))];
}

/** @param {SweepPoint} point @param {Figure} figure */
function valueAt({ summary, figures = {} }, { name, signal, measure }) {
  if (name in figures) return figures[name].value;
  return summary && signal in summary.signals ? summary.signals[signal][measure] : null;
}

/** @param {SweepPoint} point @param {Figure} figure */
function errorAt({ summary, figures = {} }, { name, signal, measure }) {
  if (name in figures) return figures[name].error;
  return summary && signal in summary.signals ? errorOf(summary.signals[signal], measure) : 0;
}

/** @param {SweepPoint} point @param {Figure} figure */
function textAt(point, figure) {
  const value = valueAt(point, figure);
  return value === null ? "" : withError(value, errorAt(point, figure), figure.unit);
}

/** @param {Sweep} sweep @param {SweepPoint} point @param {number} leftOut a key */
function settingsOf(sweep, point, leftOut = -1) {
  return sweep.keys.map((key, k) => `${key} = ${point.values[k]}`).filter((_, k) => k !== leftOut).join(", ");
}

/**
 * The figure that a measured column names, or else the first.
 * @param {string} heading
 * @param {Figure[]} figures
 */
function figureFor(heading, figures) {
  const text = heading.toLowerCase();
  return figures.find(({ name }) => text.includes(name)) ||
    figures.find(({ signal }) => text.includes(signal)) || figures[0];
}

/** @param {Element} parent @param {Sweep} sweep @param {number} key @param {Figure} figure @param {Figure[]} figures */
function drawCurve(parent, sweep, key, figure, figures) {
  const listed = [...new Set(sweep.points.map(({ values }) => values[key]))];
  const numeric = listed.every((value) => Number.isFinite(Number(value)));
  /** @type {{name: string, style: Series["style"], at: number[][]}[]} */
  const curves = [];
  for (const point of sweep.points) {
    const value = valueAt(point, figure);
    if (value === null) continue;
    const name = settingsOf(sweep, point, key) || "computed";
    const curve = curves.find((other) => other.name === name) || { name, style: "marked", at: [] };
    if (curve.at.length === 0) curves.push(curve);
    curve.at.push([numeric ? Number(point.values[key]) : listed.indexOf(point.values[key]) + 1, value,
      errorAt(point, figure)]);
  }
  const { measured } = sweep;
  if (measured && measured.key === key) {
    for (const { heading, values } of measured.columns) {
      if (figureFor(heading, figures) !== figure) continue;
      curves.push({ name: `${measured.file} ${heading}`, style: "marks",
        at: measured.x.map((x, row) => [x, values[row], 0]) });
    }
  }
  /** @type {(at: number[][], place: number) => number[][]} */
  const valuesAt = (at, place) => at.filter(([other]) => other === place);
  // A row for each x, and more where one curve has several values there.
  const x = [...new Set(curves.flatMap(({ at }) => at.map(([place]) => place)))].sort((a, b) => a - b)
    .flatMap((place) => Array(Math.max(...curves.map(({ at }) => valuesAt(at, place).length))).fill(place));
  const series = curves.map(({ name, style, at }) => {
    const found = x.map((place, row) => valuesAt(at, place)[row - x.indexOf(place)]);
    return { name, style, values: found.map((one) => one ? one[1] : null),
      errors: found.map((one) => one ? one[2] : 0) };
  });
  const xName = sweep.keys[key] + (numeric ? "" : ": " + listed.map((value, k) => `${k + 1} is ${value}`).join(", "));
  addChart(parent, { title: figure.name + (figure.unit ? ` (${figure.unit})` : ""), xName, x, series });
}

/** @param {Sweep} sweep @param {Figure[]} figures */
function addCurve(sweep, figures) {
  const section = addSection("Curve");
  const controls = add(section, "div", "", "legend");
  const holder = add(section, "div", "", "tall");
  const draw = () => {
    holder.textContent = "";
    drawCurve(holder, sweep, against.selectedIndex, figures[what.selectedIndex], figures);
  };
  const counts = sweep.keys.map((_, k) => new Set(sweep.points.map(({ values }) => values[k])).size);
  const { measured } = sweep;
  const what = addChoice(controls, "Show", figures.map(({ name }) => name),
    measured ? figures.indexOf(figureFor(measured.columns[0].heading, figures)) : 0, draw);
  const against = addChoice(controls, "against", sweep.keys,
    measured ? measured.key : counts.indexOf(Math.max(...counts)), draw);
  draw();
}

/**
 * The worst, or nothing if no power flows.
 * @param {Summary[]} summaries
 */
function balanceOf(summaries) {
  const errors = summaries.filter((summary) => summary.power_flows !== false)
    .map((summary) => summary.energy_balance_error);
  return errors.length > 0 ? percent(errors.reduce((a, b) => Math.max(a, b))) : "";
}

/**
 * The first four that do not read like the one before, as phases do, and the efficiency.
 * @param {Sweep} sweep
 * @param {Figure[]} figures
 */
function tabledOf({ points }, figures) {
  const distinct = figures.filter((figure, k) =>
    k === 0 || points.some((point) => textAt(point, figure) !== textAt(point, figures[k - 1])));
  return distinct.filter(({ name }, k) => k < 4 || name === "efficiency");
}

/** @param {Sweep} sweep @param {Figure[]} figures */
function addPoints(sweep, figures) {
  const lines = addTable(addSection("Points", "All figures are in sweep.csv."),
    [...sweep.keys, ...figures.map(({ name }) => name), "Power balance", "Report"],
    sweep.points.map((point) => [
      ...point.values,
      ...figures.map((figure) => textAt(point, figure)),
      point.summary ? balanceOf([point.summary]) : point.failure ? "failed" : "not run",
    ]));
  sweep.points.forEach(({ folder, summary }, k) => {
    const cell = add(lines[k], "td");
    if (summary) add(cell, "a", folder).href = folder + "/report.html";
  });
}

/** @param {Sweep} sweep */
function showSweep(sweep) {
  const summaries = sweep.points.flatMap(({ summary }) => summary || []);
  const figures = figuresOf(sweep.points);
  if (sweep.running) keepFresh("Running.");
  const headline = [["Points done", `${summaries.length} of ${sweep.points.length}`]];
  if (figures.length > 0) {
    const [figure] = figures;
    const sorted = sweep.points.filter((point) => valueAt(point, figure) !== null)
      .sort((a, b) => Number(valueAt(a, figure)) - Number(valueAt(b, figure)));
    /** @type {(word: string, point: SweepPoint) => string[]} */
    const extreme = (word, point) =>
      [`${word} ${figure.name}`, textAt(point, figure), settingsOf(sweep, point)];
    headline.unshift(extreme("Greatest", sorted[sorted.length - 1]), extreme("Least", sorted[0]));
    if (sorted.length < summaries.length)
      headline.push([`With no ${figure.name}`, `${summaries.length - sorted.length} of ${summaries.length} points`]);
    if (balanceOf(summaries)) headline.push(["Power balance", balanceOf(summaries), "left over, at worst"]);
  }
  const warnings = sweep.points.flatMap(({ folder, summary }) =>
    summary ? summary.warnings.map((warning) => `${folder}: ${warning}`) : []);
  const mostAbove = 2;
  if (warnings.length > mostAbove) headline.push(["Warnings", String(warnings.length), "all are listed at the end"]);
  addFigures(headline);
  for (const { folder, failure } of sweep.points)
    if (failure) add(document.body, "p", `${folder} has failed: ${failure}`, "failure");
  addWarnings(warnings.slice(0, mostAbove));
  for (const reason of new Set(summaries.flatMap((summary) => summary.no_error_bars || [])))
    add(document.body, "p", `Some points have no error bars: ${reason}.`, "note");
  if (figures.length > 0 && sweep.keys.length > 0) addCurve(sweep, figures);
  addPoints(sweep, tabledOf(sweep, figures));
  if (warnings.length <= mostAbove) return;
  addSection("Warnings");
  addWarnings(warnings);
}
