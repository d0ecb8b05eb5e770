// The filter, and the list of transitions with their filmstrips.

const ROW_HEIGHT = 94;
const KINDS = ["cut", "dissolve", "fade", "wipe", "other"];
const VERDICTS = ["hit", "miss", "false alarm", "not scored"];

// Near misses, flashes and damage are listed only among the doubts.
const transitionItems = report.items.filter((item) => item.separates || item.verdict === "miss");
const doubtItems = report.items.filter(isOpenDoubt);

function startFilter() {
  let listed = transitionItems;
  const hidden = new Set();
  const slider = byId("confidence");
  const apply = () => {
    byId("least").value = slider.valueAsNumber.toFixed(2);
    // A miss has no confidence, and stays.
    const shown = listed.filter(
      (item) => !hidden.has(item.kind) && !hidden.has(item.verdict) && (item.confidence ?? 1) >= slider.valueAsNumber,
    );
    byId("shown").textContent = `${grouped(shown.length)} of ${grouped(listed.length)}`;
    update({ shown, selected: shown.includes(state.selected) ? state.selected : null });
  };
  const addChip = (parent, key, name) => {
    const chip = tinted(element("button", {}, `${name} `, element("small")), name);
    watch(["shown"], () => {
      const count = listed.filter((item) => item[key] === name).length;
      chip.lastChild.textContent = grouped(count);
      chip.hidden = !count;
    });
    chip.setAttribute("aria-pressed", true);
    chip.onclick = () => {
      if (!hidden.delete(name)) hidden.add(name);
      chip.setAttribute("aria-pressed", !hidden.has(name));
      apply();
    };
    byId(parent).append(chip);
  };
  for (const kind of KINDS) addChip("kinds", "kind", kind);
  for (const verdict of VERDICTS) addChip("verdicts", "verdict", verdict);
  const onlyDoubts = byId("only-doubts");
  onlyDoubts.lastChild.textContent = grouped(doubtItems.length);
  onlyDoubts.onclick = () => {
    listed = listed === doubtItems ? transitionItems : doubtItems;
    onlyDoubts.setAttribute("aria-pressed", listed === doubtItems);
    apply();
  };
  slider.oninput = apply;
  apply();
}

function filmstrip(item) {
  const frames = item.frames.filter((frame) => frame in report.pictures);
  const figures = frames.map((frame) => {
    const image = element("img", { src: jpegAddress(report.pictures[frame]), alt: `Frame ${frame}` });
    const figure = element("figure", {}, image, element("figcaption", {}, String(frame)));
    figure.classList.toggle("inside", frame > item.pre && frame < item.post);
    figure.classList.toggle("after-cut", frame === item.post && frame === item.pre + 1);
    figure.onpointerenter = () => update({ cursor: frame });
    return figure;
  });
  return element("div", { className: "strip" }, ...(figures.length ? figures : ["No pictures"]));
}

function describe(item) {
  const heading = element("div", {}, element("b", {}, item.kind));
  if (item.verdict && item.verdict !== "hit") {
    heading.append(tinted(element("span", { className: "tag verdict" }, item.verdict), item.verdict));
  }
  if (isOpenDoubt(item) && item.confidence !== null && heading.children.length === 1) {
    heading.append(tinted(element("span", { className: "tag" }, item.separates ? "doubtful" : "near miss"), "doubt"));
  }
  const origin = item.verdict === "miss" ? "from the labels" : "may hide a transition";
  const notes = [item.confidence === null ? origin : `confidence ${item.confidence.toFixed(2)}`];
  if (item.decision) notes.push(item.decision);
  if (item.effect) notes.push(item.effect);
  if (item.direction) notes.push(item.direction);
  const detail = element("small", {}, notes.join(" · "));
  if (item.colour) {
    const swatch = element("span", { className: "swatch", title: "The fade's colour" });
    swatch.style.background = `rgb(${item.colour})`;
    detail.append(swatch);
  }
  const time = element("div", {}, clock(secondsAt(item.pre + 1)));
  return element("div", { className: "about" }, heading, time, element("small", {}, extentText(item)), detail);
}

function startList() {
  const make = (item) => {
    const row = element("div", { className: "row", role: "listitem" }, describe(item), filmstrip(item));
    row.onclick = () => reveal(item);
    return tinted(row, item.kind);
  };
  const list = virtualGrid(byId("list"), { height: ROW_HEIGHT, make, isCurrent: (item) => item === state.selected });
  watch(["shown", "selected", "tab"], () => {
    byId("empty").hidden = state.shown.length > 0;
    list.show(state.shown);
    list.showCurrent();
  });
}

/** Goes to the next transition (1) or the one before (-1): from the selected one, or else from the cursor. */
function stepThrough(direction) {
  const { shown, selected, cursor } = state;
  let item = direction > 0 ? shown.find(({ post }) => post > cursor) : shown.findLast(({ pre }) => pre < cursor);
  if (shown.includes(selected)) item = shown[shown.indexOf(selected) + direction];
  if (item) reveal(item);
}
