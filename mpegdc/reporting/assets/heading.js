// What both pages have around their views: the facts, the warnings and the tabs.

function fillHeading() {
  byId("facts").textContent = report.facts.join(" · ");
  const warnings = byId("warnings");
  warnings.hidden = !report.warnings.length;
  warnings.firstChild.textContent = counted(report.warnings.length, "warning");
  for (const warning of report.warnings) warnings.lastChild.append(element("li", {}, warning));
}

/** A button with `data-tab` shows the elements that have the same `data-in-tab`. The first is shown at the start. */
function startTabs() {
  const tabs = [...document.querySelectorAll("[data-tab]")];
  for (const tab of tabs) tab.onclick = () => update({ tab: tab.dataset.tab });
  watch(["tab"], () => {
    for (const tab of tabs) tab.setAttribute("aria-pressed", tab.dataset.tab === state.tab);
    for (const view of document.querySelectorAll("[data-in-tab]")) view.hidden = view.dataset.inTab !== state.tab;
  });
  state.tab = tabs[0].dataset.tab;
}
