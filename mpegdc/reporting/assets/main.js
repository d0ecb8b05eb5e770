// Fills in the heading, starts the views and binds the keys.

function fillHeading() {
  byId("facts").textContent = report.facts.join(" · ");
  const duration = clock(secondsAt(report.end) - secondsAt(report.start), 0);
  for (const [name, value] of [["duration", duration], ...report.figures]) {
    byId("figures").append(element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  }
  const warnings = byId("warnings");
  warnings.hidden = !report.warnings.length;
  warnings.firstChild.textContent = `${report.warnings.length} warning${report.warnings.length > 1 ? "s" : ""}`;
  for (const warning of report.warnings) warnings.lastChild.append(element("li", {}, warning));
}

const KEYS = {
  ArrowRight: () => stepThrough(1),
  ArrowLeft: () => stepThrough(-1),
  "+": () => zoom(1 / 2),
  "=": () => zoom(1 / 2),
  "-": () => zoom(2),
  0: () => showFrames(report.start, frameCount),
};

addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});

fillHeading();
startFilter();
startList();
startMotion();
startTimeline().then(() => {
  update({ ...state });
  requestAnimationFrame(() => (document.body.dataset.ready = true));
});
