// The filter, and the list of transitions with their filmstrips. Only the rows in sight exist.

const ROW_HEIGHT = 94;
const KINDS = ["cut", "dissolve", "fade", "wipe", "other"];
const VERDICTS = ["hit", "miss", "false alarm", "not scored"];

function startFilter() {
  const hidden = new Set();
  const slider = byId("confidence");
  const apply = () => {
    byId("least").value = slider.valueAsNumber.toFixed(2);
    // A miss has no confidence, and stays.
    const shown = report.items.filter(
      (item) => !hidden.has(item.kind) && !hidden.has(item.verdict) && (item.confidence ?? 1) >= slider.valueAsNumber,
    );
    update({ shown, selected: shown.includes(state.selected) ? state.selected : null });
  };
  const addChip = (parent, key, name) => {
    const count = report.items.filter((item) => item[key] === name).length;
    if (!count) return;
    const chip = tinted(element("button", {}, `${name} `, element("small", {}, grouped(count))), name);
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
  slider.oninput = apply;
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
    heading.append(tinted(element("span", { className: "verdict" }, item.verdict), item.verdict));
  }
  const length = item.post - item.pre - 1;
  const extent = `${item.pre} → ${item.post}${length > 0 ? ` · ${length} frame${length > 1 ? "s" : ""}` : ""}`;
  const notes = [item.confidence === null ? "from the labels" : `confidence ${item.confidence.toFixed(2)}`];
  if (item.effect) notes.push(item.effect);
  if (item.direction) notes.push(item.direction);
  const detail = element("small", {}, notes.join(" · "));
  if (item.colour) {
    const swatch = element("span", { className: "swatch", title: "The fade's colour" });
    swatch.style.background = `rgb(${item.colour})`;
    detail.append(swatch);
  }
  const time = element("div", {}, clock(secondsAt(item.pre + 1)));
  return element("div", { className: "about" }, heading, time, element("small", {}, extent), detail);
}

function startList() {
  const list = byId("list");
  let rows = new Map();
  const makeRow = (item) => {
    const row = tinted(element("div", { className: "row", role: "listitem" }, describe(item), filmstrip(item)), item.kind);
    row.onclick = () => reveal(item);
    return row;
  };
  const draw = () => {
    const first = Math.max(Math.floor(list.scrollTop / ROW_HEIGHT) - 2, 0);
    const inSight = state.shown.slice(first, first + Math.ceil(list.clientHeight / ROW_HEIGHT) + 5);
    rows = new Map(inSight.map((item) => [item, rows.get(item) ?? makeRow(item)]));
    inSight.forEach((item, index) => {
      const row = rows.get(item);
      Object.assign(row.style, { top: `${(first + index) * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
      row.setAttribute("aria-current", item === state.selected);
    });
    byId("rows").replaceChildren(...rows.values());
  };
  watch(["shown", "selected"], () => {
    byId("rows").style.height = `${state.shown.length * ROW_HEIGHT}px`;
    byId("shown").textContent = `${grouped(state.shown.length)} of ${grouped(report.items.length)}`;
    byId("empty").hidden = state.shown.length > 0;
    const top = state.shown.indexOf(state.selected) * ROW_HEIGHT;
    if (top >= 0) list.scrollTop = clamp(list.scrollTop, top + ROW_HEIGHT - list.clientHeight, top);
    draw();
  });
  list.onscroll = draw;
  new ResizeObserver(draw).observe(list);
}

/** Goes to the next transition (1) or the one before (-1): from the selected one, or else from the cursor. */
function stepThrough(direction) {
  const { shown, selected, cursor } = state;
  let item = direction > 0 ? shown.find(({ post }) => post > cursor) : shown.findLast(({ pre }) => pre < cursor);
  if (selected) item = shown[shown.indexOf(selected) + direction];
  if (item) reveal(item);
}
