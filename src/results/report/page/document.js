// Building the document. Strings become text nodes, never markup.
/* exported add, addSection, addTable, addFigures, addChoice, addSwitch, addWarnings, shown, percent,
   unitOf, errorOf, withError, isDirect, keepFresh, unpack, titleOf */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {string} text
 * @param {string} className
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

/**
 * What ran, and the rest of what tells it from others.
 * @param {{title: string, subject?: string, mesh?: string}} data
 */
function titleOf({ title, subject, mesh }) {
  const [first, ...rest] = [subject, mesh, ...title.split(", ")].filter(Boolean);
  return [String(first), rest.join(", ")];
}

/** @param {string} heading @param {string} note */
function addSection(heading, note = "") {
  const section = add(document.body, "section");
  add(section, "h2", heading);
  if (note) add(section, "p", note, "note");
  return section;
}

/** @param {Element} parent @param {string[]} head @param {string[][]} rows */
function addTable(parent, head, rows) {
  const table = add(add(parent, "div", "", "scrolling"), "table");
  const top = add(table, "tr");
  for (const cell of head) add(top, "th", cell);
  return rows.map((row) => {
    const line = add(table, "tr");
    for (const cell of row) add(line, "td", cell);
    return line;
  });
}

/** @param {string[][]} figures each a name, a value and perhaps a remark */
function addFigures(figures) {
  const list = add(document.body, "div", "", "figures");
  for (const [name, value, remark] of figures) {
    const figure = add(list, "div");
    add(figure, "span", name, "note");
    add(figure, "strong", value);
    if (remark) add(figure, "span", remark, "note");
  }
}

/**
 * @param {Element} parent
 * @param {string} label
 * @param {string[]} choices
 * @param {number} first
 * @param {() => void} changed
 */
function addChoice(parent, label, choices, first, changed) {
  const select = add(add(parent, "label", label + " "), "select");
  for (const choice of choices) add(select, "option", choice);
  select.selectedIndex = first;
  select.onchange = changed;
  return select;
}

/** @param {Element} parent @param {string} text @param {() => void} changed */
function addSwitch(parent, text, changed) {
  const label = add(parent, "label");
  const box = add(label, "input");
  add(label, "span", text);
  box.type = "checkbox";
  box.checked = true;
  box.onchange = changed;
  return { label, box };
}

/** @param {string[]} warnings */
function addWarnings(warnings) {
  for (const warning of warnings) add(document.body, "p", "Warning: " + warning, "warning");
}

/** @param {number} value @param {number} digits */
function shown(value, digits = 4) {
  const size = Math.abs(value);
  const text = size !== 0 && (size < 1e-4 || size >= 1e7)
    ? value.toExponential(digits - 1).replace(/\.?0*e/, "e")
    : String(Number(value.toPrecision(digits)));
  return text.replace(/^-/, "\u2212");
}

/** @param {string} base64 @param {Float32ArrayConstructor | Float64ArrayConstructor} Numbers */
function unpack(base64, Numbers) {
  return Array.from(new Numbers(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)).buffer));
}

/** @param {number} share */
function percent(share) {
  return shown(100 * share, Math.abs(share) < 0.01 ? 2 : 3) + " %";
}

/** @param {string} signal */
function unitOf(signal) {
  /** @type {Record<string, string>} */
  const units = { i: "A", v: "V", flux: "Wb", torque: "N\u00a0m", angle: "\u00b0",
    speed: "rpm", loss: "W", voltage: "V", line: "V", position: "m", force: "N" };
  return signal === "speed" ? "m/s" : units[signal.split(/[(_]/)[0]] || "";
}

/**
 * 0 if it has no error bar.
 * @param {Signal} signal
 * @param {Measure} measure
 */
function errorOf(signal, measure) {
  return (measure === "mean" ? signal.mean_error : measure === "rms" ? signal.rms_error : 0) || 0;
}

/**
 * The error has two digits, and the value ends at the same place, but with its sixth digit at the latest.
 * @param {number} value
 * @param {number} error or 0
 * @param {string} unit
 */
function withError(value, error, unit = "") {
  const after = unit ? " " + unit : "";
  if (!(error > 0)) return shown(value) + after;
  const place = Number(error.toExponential(1).split("e")[1]) - 1;
  const rounded = Math.round(value / 10 ** place) * 10 ** place;
  const plain = place < 0 && place >= -6 && Math.abs(rounded) < 10 ** (place + 6);
  /** @type {(number: number) => string} */
  const fixed = (number) => number.toFixed(-place).replace(/^-/, "\u2212");
  return `${plain ? fixed(rounded) : shown(rounded, 6)} \u00b1\u00a0${plain ? fixed(error) : shown(error, 2)}${after}`;
}

/**
 * Whether its mean says more than its RMS.
 * @param {Signal} signal
 */
function isDirect(signal) {
  return Math.abs(signal.mean) >= 0.8 * signal.rms;
}

/**
 * Reloads the page every few seconds, until the reader turns that off or works in a chart.
 * @param {string} status
 */
function keepFresh(status) {
  const line = add(document.body, "p", status + " ", "running");
  const { label, box } = addSwitch(line, "reload", () => box.checked && location.reload());
  document.addEventListener("mousedown", (event) => {
    if (event.target instanceof Node && !label.contains(event.target)) box.checked = false;
  }, true);
  setTimeout(() => box.checked && location.reload(), 3000);
}
