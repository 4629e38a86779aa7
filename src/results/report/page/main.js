/* global add, showCheck, showDrive, showRun, showSweep */

// dygraphs measures its place, so the page must have its layout first.
window.addEventListener("DOMContentLoaded", () => {
  /** @type {Run | Sweep | Check | Drive} */
  const data = JSON.parse(String(/** @type {Element} */ (document.getElementById("data")).textContent));
  document.title = data.title + " \u2013 fluxlink";
  const [file, ...settings] = data.title.split(", ");
  add(add(document.body, "h1", file + " "), "small", settings.join(", "), "note");
  if (data.kind === "run") showRun(data);
  else if (data.kind === "check") showCheck(data);
  else if (data.kind === "drive") showDrive(data);
  else showSweep(data);
});
