// The queue of doubts, and going from one item to the next.

const DOUBT_HEIGHT = 44;

let route = "doubts"; // What a verdict goes on to: the next of the "doubts", or of the "transitions".
const awaitingSave = new Set(); // The keys of doubts that have been judged, though the server has not answered yet.

const queued = () => state.items.filter(({ doubt }) => doubt !== null).sort((one, other) => one.doubt - other.doubt);

const verdictColour = (item) => item.decision && (item.separates ? "yes" : "no");

function titleOf(item) {
  return capitalised(item.subject === "near-miss" && !item.separates ? `possible ${item.kind}` : item.kind);
}

/** Selects an item, and goes on looping if the player was. */
function choose(item, newRoute = route, show = reveal) {
  route = newRoute;
  show(item);
  update({ markedIn: null });
  if (state.loop) loopAround(item);
  else update({ speed: 0 });
}

/** The open doubt after (1) or before (-1) the selected one, round the end of the queue. */
function neighbouringDoubt(direction) {
  const queue = direction > 0 ? queued() : queued().reverse();
  const from = queue.indexOf(state.selected) + 1;
  const inTurn = [...queue.slice(from), ...queue.slice(0, from)];
  return inTurn.find((item) => isOpenDoubt(item) && !awaitingSave.has(item.key));
}

function goToDoubt(direction) {
  const doubt = neighbouringDoubt(direction);
  if (doubt) choose(doubt, "doubts");
  else say("No doubt is left");
}

function goToTransition(direction) {
  const { selected, cursor } = state;
  const others = state.items.filter((item) => item.separates && item !== selected);
  const from = selected ? middleOf(selected) : cursor;
  const item = direction > 0 ? others.find(({ post }) => post > from) : others.findLast(({ pre }) => pre < from);
  if (item) choose(item, "transitions");
}

/** Gives a verdict, and shows the next at once. If it cannot be saved, the page comes back. */
function judge(action) {
  const item = state.selected;
  const saved = decide(action);
  if (!item) return;
  awaitingSave.add(item.key);
  saved.then(() => awaitingSave.delete(item.key));
  if (route === "transitions") goToTransition(1);
  else if (neighbouringDoubt(1)) goToDoubt(1);
  else pauseAt(state.loop ? middleOf(item) : state.cursor);
}

function makeDoubtRow(item) {
  const mark = element("span", { className: "mark" }, item.decision ? (item.separates ? "✓" : "✕") : "");
  mark.classList.toggle("found", item.separates);
  tinted(mark, verdictColour(item) ?? item.kind);
  const standing = item.decision ?? (item.confidence === null ? "" : `${Math.round(100 * item.confidence)}%`);
  const place = `${clock(secondsAt(item.pre + 1), 1)} · frame ${item.pre + 1}`;
  const parts = [element("b", {}, titleOf(item)), element("small", {}, standing), element("small", {}, place)];
  const button = element("button", { onclick: () => choose(latest(item), "doubts") }, mark, ...parts);
  // The Tab key would need hundreds of presses to leave the list; N goes through it.
  button.tabIndex = item.doubt === 0 ? 0 : -1;
  return element("div", { className: item.decision ? "doubt judged" : "doubt", role: "listitem" }, button);
}

function startQueue() {
  const isCurrent = (item) => item === state.selected;
  const list = virtualGrid(byId("queue"), { height: DOUBT_HEIGHT, make: makeDoubtRow, isCurrent });
  watch(["items"], () => {
    const queue = queued();
    const left = queue.filter(isOpenDoubt).length;
    byId("left").value = `${grouped(left)} of ${grouped(queue.length)} left`;
    Object.assign(byId("progress"), { max: queue.length || 1, value: (queue.length || 1) - left });
    byId("finished").hidden = left > 0;
    const news = queue.length ? "All doubts are judged." : "The detector has no doubts.";
    byId("finished").textContent = `${news} Look over the storyboard (S), and then export (E).`;
    list.show(queue);
  });
  watch(["selected", "tab"], list.showCurrent);
  watch(["selected"], () => {
    const next = neighbouringDoubt(1);
    const frames = next ? [next.pre, middleOf(next), next.post] : [];
    wish("later", [...frames.map(frameAddress), ...(next ? filmstripFrames(next) : []).map(thumbnailAddress)]);
  });
}
