// Edits. The server makes and saves each one, and the page shows only what has been saved.

const KINDS = ["cut", "dissolve", "fade", "wipe"];
const TOAST_MILLISECONDS = 2600;
const [CONFLICT, IMPOSSIBLE] = [409, 422];

Object.assign(state, {
  revision: report.revision,
  undo: report.undo, // What would be undone, in words.
  redo: report.redo,
  unsaved: 0, // How many edits are on their way.
  failure: null,
  markedIn: null, // The `pre` of a transition that is being marked.
});

const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const buttonOf = (command) => document.querySelector(`[data-command="${command}"]`);

let toastTimer;
function say(message, { refused = false } = {}) {
  const toast = byId("toast");
  toast.value = capitalised(message);
  toast.className = refused ? "fresh refused" : "fresh";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.classList.remove("fresh"), TOAST_MILLISECONDS * (refused ? 2 : 1));
}

// Each answer brings new items. A key may be pressed before that, and its edit must find its item among them.
const successors = new WeakMap();
function latest(item) {
  while (successors.has(item)) item = successors.get(item);
  return item;
}

/** Takes up the server's answer, and returns the item that it concerns. */
function adopt({ items, revision, undo, redo, key }, edited) {
  const byKey = new Map(items.map((item) => [item.key, item]));
  for (const item of state.items) successors.set(item, byKey.get(item === edited ? key : item.key) ?? null);
  update({ items, shown: items, revision, undo, redo, selected: latest(state.selected) });
  return byKey.get(key) ?? null;
}

let lastEdit = Promise.resolve();

/**
 * Edits wait their turn, and only then does `request(item)` say what to send, if anything. An edit of no item concerns
 * what is selected by then. `done` gets the item that results.
 */
function edit(item, request, done = () => {}) {
  const seenFailure = state.failure; // One that comes later must stay in sight, even if this edit is saved.
  update({ unsaved: state.unsaved + 1 });
  lastEdit = lastEdit.then(async () => {
    const edited = item ? latest(item) : state.selected;
    try {
      const body = request(edited);
      if (!body) return;
      const answer = await (await ask("edit", { ...body, revision: state.revision })).json();
      const result = adopt(answer, body.key && edited);
      if (state.failure === seenFailure) update({ failure: null });
      say(answer.summary);
      done(result);
    } catch (error) {
      if (!("status" in error)) return reportError(error);
      if (error.status === IMPOSSIBLE) say(error.message, { refused: true });
      else update({ failure: { error, retry: () => edit(item, request, done) } });
      if (item && edited && edited !== state.selected) choose(edited);
    } finally {
      update({ unsaved: state.unsaved - 1 });
    }
  });
  return lastEdit;
}

const NOTHING_SELECTED = "Select a transition first: press ↑ or ↓, or click one";

/** Changes an item to the `pre`, `post` and perhaps `kind` that `shape(item)` gives. The kind follows the length. */
function reshape(item, shape, done) {
  edit(item, (current) => {
    if (!current) return say(NOTHING_SELECTED, { refused: true });
    const { pre, post, kind: wanted } = { ...current, ...shape(current) };
    if (pre >= post) return say("pre must stay before post", { refused: true });
    const kind = post - pre === 1 ? "cut" : KINDS.slice(1).includes(wanted) ? wanted : "dissolve";
    return { action: "change", key: current.key, kind, pre, post };
  }, done);
}

/** Moves one end, or with "both" the whole. A cut has nothing between its ends, and always moves whole. */
function nudge(end, by) {
  const shape = ({ kind, pre, post }) => {
    const isWhole = end === "both" || kind === "cut";
    return { pre: pre + (isWhole || end === "pre") * by, post: post + (isWhole || end === "post") * by };
  };
  reshape(state.selected, shape, (item) => {
    if (!state.speed && item === state.selected) moveCursor(item[end] ?? middleOf(item));
  });
}

/** The frame that a cut within this item would lead to: the one at the playhead, if that rests there. */
function cutWithin(item, { cursor, speed } = state) {
  return !speed && cursor > item.pre && cursor <= item.post ? cursor : middleOf(item);
}

function setKind(kind) {
  const playhead = { ...state };
  reshape(state.selected, (item) => {
    if (kind === "cut") return { pre: cutWithin(item, playhead) - 1, post: cutWithin(item, playhead) };
    // A gradual needs a frame between its ends.
    return { kind, post: Math.max(item.post, item.pre + 2) };
  });
}

function add(pre, post) {
  update({ markedIn: null, selected: null });
  const request = () => ({ action: "add", kind: post - pre === 1 ? "cut" : "dissolve", pre, post });
  edit(null, request, (item) => {
    if (!state.speed && !state.selected && isWithinReach(item)) update({ selected: item });
  });
}

function addCut() {
  if (state.cursor === report.start) return say("No cut can come before the first frame", { refused: true });
  add(state.cursor - 1, state.cursor);
}

function markIn() {
  const { selected, cursor } = state;
  if (selected && cursor < selected.post) return reshape(selected, () => ({ pre: cursor }));
  update({ markedIn: cursor, selected: null });
}

function markOut() {
  const { selected, cursor, markedIn } = state;
  if (selected) return reshape(selected, () => ({ post: cursor }));
  if (markedIn !== null && markedIn < cursor) return add(markedIn, cursor);
  say("First press I on an earlier frame, the last of the old shot", { refused: true });
}

/** "accept" says that there is a transition, and "reject" that there is none. */
function decide(action, item = state.selected) {
  const playhead = { ...state };
  return edit(item, (current) => {
    if (!current) return say(NOTHING_SELECTED, { refused: true });
    if (action === "reject" || KINDS.includes(current.kind)) return { action, key: current.key };
    const post = cutWithin(current, playhead);
    return { action: "change", key: current.key, kind: "cut", pre: post - 1, post };
  });
}

/** Undoes or redoes, and shows the place. The storyboard stays where it is. */
function travel(action) {
  edit(null, () => ({ action }), (item) => item && state.tab === "player" && choose(item));
}

async function reloadFile() {
  try {
    await ask("edit", { action: "reload" });
    location.reload();
  } catch (error) {
    update({ failure: { error, retry: reloadFile } });
  }
}

function drawFailure() {
  const banner = byId("failure");
  banner.hidden = !state.failure;
  if (!state.failure) return;
  const { error, retry } = state.failure;
  const advice = {
    0: "All before this edit is saved: run the command again to go on.",
    [CONFLICT]: "Nothing was overwritten. Reload to go on from what is saved.",
  };
  const cause = ` ${error.message}. ${advice[error.status] ?? "The edit has not been made."}`;
  banner.firstChild.replaceChildren(element("b", {}, "Not saved:"), cause);
  byId("mend").textContent = error.status === CONFLICT ? "Reload" : "Try again";
  byId("mend").onclick = error.status === CONFLICT ? reloadFile : retry;
}

function startEditing() {
  watch(["failure"], drawFailure);
  watch(["unsaved", "failure"], () => {
    const saving = byId("saving");
    saving.value = state.unsaved ? "Saving…" : state.failure ? "Not saved" : "Saved";
    saving.title = report.file;
    saving.classList.toggle("failed", state.failure !== null);
  });
  watch(["undo", "redo"], () => {
    for (const action of ["undo", "redo"]) {
      buttonOf(action).disabled = !state[action];
      buttonOf(action).title = capitalised(`${action}: ${state[action] ?? "nothing"}`);
    }
  });
  let isMarking = false;
  watch(["markedIn", "cursor"], () => {
    const { markedIn: pre, cursor } = state;
    if (pre !== null) update({ draft: { kind: "dissolve", pre, post: Math.max(cursor, pre + 1) } });
    else if (isMarking) update({ draft: null });
    isMarking = pre !== null;
  });
  addEventListener("beforeunload", (event) => state.unsaved && event.preventDefault());
}
