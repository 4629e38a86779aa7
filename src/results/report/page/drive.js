// A motor's envelope and efficiency map.
/* global add, addChart, addFigures, addSection, addWarnings, shown, withError */
/* exported showDrive */

/**
 * The least efficiency of each band, with its colour.
 * @type {[number, string][]}
 */
const efficiencyBands = [[0, "#440154"], [0.6, "#472d7b"], [0.7, "#3b528b"], [0.8, "#2c728e"],
  [0.85, "#21918c"], [0.88, "#28ae80"], [0.9, "#5ec962"], [0.92, "#93d741"], [0.94, "#c8e020"],
  [0.96, "#fde725"], [0.98, "#fff7b0"]];

/** @param {CanvasRenderingContext2D} context @param {Dygraph} graph @param {Drive} drive */
function drawEfficiencies(context, graph, drive) {
  context.save();
  context.beginPath();
  const last = drive.edge[drive.edge.length - 1];
  for (const { speed_rpm: speed, torque } of [{ speed_rpm: 0, torque: 0 }, { ...drive.edge[0], speed_rpm: 0 },
    ...drive.edge, { ...last, torque: 0 }])
    context.lineTo(graph.toDomXCoord(speed), graph.toDomYCoord(torque));
  context.clip();
  for (const { speed_rpm: speed, torque, efficiency } of drive.map) {
    const [left, right] = [-0.5, 0.5].map((side) => graph.toDomXCoord(speed + side * drive.speed_step));
    const [bottom, top] = [-0.5, 0.5].map((side) => graph.toDomYCoord(torque + side * drive.torque_step));
    context.fillStyle = efficiencyBands.filter(([least]) => efficiency >= least).slice(-1)[0][1];
    context.fillRect(left, top, right - left + 0.5, bottom - top + 0.5);
  }
  context.restore();
}

/** @param {Drive} drive */
function showDrive(drive) {
  const { edge } = drive;
  /** @type {(points: DrivePoint[], key: "torque" | "power" | "efficiency") => DrivePoint} */
  const most = (points, key) => points.reduce((a, b) => b[key] > a[key] ? b : a);
  const [powerful, best] = [most(edge, "power"), most([...drive.map, ...edge], "efficiency")];
  add(document.body, "p",
    `Within ${shown(drive.voltage)} V and ${shown(drive.current)} A, as the peaks of one phase. ` +
    drive.errors, "note");
  const strongest = most(edge, "torque");
  addFigures([["Peak torque", withError(strongest.torque, strongest.torque_error || 0, "N m"), "at the shaft"],
    ["Peak power", withError(powerful.power, powerful.power * (powerful.torque_error || 0) / powerful.torque, "W"),
      `at ${shown(powerful.speed_rpm)} rpm`],
    ["Best efficiency", withError(100 * best.efficiency, 100 * (best.efficiency_error || 0), "%"),
      `at ${shown(best.torque, 3)} N\u00a0m and ${shown(best.speed_rpm)} rpm`]]);
  addWarnings(drive.warnings);

  const shared = { xName: "speed (rpm)", x: edge.map((point) => point.speed_rpm), fromZero: true };
  /** @type {(name: Exclude<keyof DrivePoint, "torque_error" | "efficiency_error">) => Series} */
  const seriesOf = (name) => ({ name, values: edge.map((point) => point[name]) });
  const section = addSection("Efficiency map",
    "Each point has the currents of least loss. All figures are in efficiency.csv.");
  addChart(add(section, "div", "", "tall"), { ...shared, title: "Efficiency over speed and torque (N\u00a0m)",
    series: [{ ...seriesOf("torque"), errors: edge.map((point) => point.torque_error || 0) }],
    underlay: (context, graph) => drawEfficiencies(context, graph, drive) });
  const legend = add(section, "div", "", "legend");
  for (const [least, colour] of efficiencyBands)
    add(legend, "span", `from ${shown(100 * least)} %`).style.borderBottom = `8px solid ${colour}`;

  const limits = addSection("Along the envelope", "All figures are in envelope.csv.");
  addChart(limits, { ...shared, title: "Power (W)", series: [seriesOf("power")] });
  addChart(limits, { ...shared, title: "Current (A)", series: [seriesOf("i_d"), seriesOf("i_q")] });
  addChart(limits, { ...shared, title: "Loss (W)",
    series: [seriesOf("copper_loss"), seriesOf("iron_loss"), seriesOf("friction_and_windage")] });
}
