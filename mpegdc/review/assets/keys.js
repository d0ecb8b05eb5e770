// Every command with its keys. The buttons, the keyboard and the list behind "?" all go by this table.

function openDialog(id) {
  pauseAt(state.cursor);
  byId(id).showModal();
}

const switchTab = () => update({ tab: state.tab === "player" ? "storyboard" : "player" });
const kindCommand = (kind, index) => [kind, [[`${index + 1}`], `Make it a ${kind}`, () => setKind(kind)]];

function goToField() {
  update({ tab: "player" });
  requestAnimationFrame(() => byId("frame").focus());
}

/** For each group, its commands: the keys, what they do in words, the function, and whether a held key repeats it. */
const COMMAND_GROUPS = {
  Judge: {
    accept: [["A"], "There is a transition; go on", () => judge("accept")],
    reject: [["R"], "There is none; go on", () => judge("reject")],
    nextDoubt: [["N"], "Next doubt", () => goToDoubt(1), true],
    previousDoubt: [["Shift+N"], "Previous doubt", () => goToDoubt(-1), true],
    next: [["↓"], "Next transition", () => goToTransition(1), true],
    previous: [["↑"], "Previous transition", () => goToTransition(-1), true],
    storyboard: [["S"], "Storyboard, or player", switchTab],
    zoomIn: [["+", "="], "Zoom the timeline in", () => zoom(1 / 2), true],
    zoomOut: [["-"], "Zoom it out", () => zoom(2), true],
    zoomAll: [["0"], "Show all of it", () => showFrames(report.start, frameCount)],
    export: [["E"], "Export", () => openDialog("export")],
    help: [["?"], "These keys", () => openDialog("help")],
  },
  Play: {
    play: [["Space"], "Play or pause", togglePlaying],
    loop: [["P", "/"], "Loop round the selection", toggleLoop],
    reverse: [["J"], "Play backwards; again, faster", () => shuttle(-1)],
    stop: [["K"], "Pause", () => pauseAt(state.cursor)],
    advance: [["L"], "Play forwards; again, faster", () => shuttle(1)],
    back: [["←"], "One frame back", () => pauseAt(state.cursor - 1), true],
    forward: [["→"], "One frame on", () => pauseAt(state.cursor + 1), true],
    farBack: [["Shift+←"], "Ten frames back", () => pauseAt(state.cursor - 10), true],
    farForward: [["Shift+→"], "Ten frames on", () => pauseAt(state.cursor + 10), true],
    home: [["Home"], "First frame", () => pauseAt(report.start)],
    end: [["End"], "Last frame", () => pauseAt(report.end - 1)],
    goTo: [["G"], "Go to a frame by its number", goToField],
  },
  Edit: {
    addCut: [["C"], "Add a cut before this frame", addCut],
    markIn: [["I"], "Set pre, or begin a gradual", markIn],
    markOut: [["O"], "Set post, or end the gradual", markOut],
    earlier: [[","], "Move it a frame earlier", () => nudge("both", -1)],
    later: [["."], "Move it a frame later", () => nudge("both", 1)],
    ...Object.fromEntries(KINDS.map(kindCommand)),
    remove: [["Delete", "Backspace"], "Delete it", () => decide("reject")],
    deselect: [["Esc"], "Select nothing", () => update({ selected: null, markedIn: null })],
    undo: [["Z", "Ctrl+Z"], "Undo", () => travel("undo")],
    redo: [["Y", "Ctrl+Y", "Ctrl+Shift+Z"], "Redo", () => travel("redo")],
  },
};

const KEY_NAMES = { " ": "Space", Escape: "Esc", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

/** As the table spells it. A sign is the same whether or not a keyboard needs Shift for it, and ⌘ counts as Ctrl. */
function keyOf({ key, ctrlKey, metaKey, shiftKey }) {
  const isSign = /^[^a-z ]$/i.test(key);
  const name = KEY_NAMES[key] ?? (key.length === 1 ? key.toUpperCase() : key);
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${shiftKey && !isSign ? "Shift+" : ""}${name}`;
}

function startKeys() {
  const byKey = new Map();
  for (const [group, commands] of Object.entries(COMMAND_GROUPS)) {
    const list = element("dl");
    for (const [name, [keys, description, run, repeats]] of Object.entries(commands)) {
      for (const key of keys) byKey.set(key, { run, repeats });
      const caps = keys.slice(0, 2).filter((key) => key !== "Backspace").map((key) => element("kbd", {}, key));
      list.append(element("dt", {}, ...caps), element("dd", {}, description));
      for (const button of document.querySelectorAll(`[data-command="${name}"]`)) {
        Object.assign(button, { onclick: () => run(), title: `${description} (${keys[0]})` });
      }
    }
    byId("key-groups").append(element("div", {}, element("h3", {}, group), list));
  }
  addEventListener("keydown", (event) => {
    const command = byKey.get(keyOf(event));
    const pressesButton = event.key === " " && event.target.matches("button, summary");
    const isTaken = pressesButton || event.target.closest("input, dialog[open]");
    if (!command || isTaken || event.altKey) return;
    event.preventDefault();
    if (!event.repeat || command.repeats) command.run();
  });
  // After a click with the mouse, Space should play, and not press that button again.
  addEventListener("click", ({ detail, target }) => detail && target.closest("button, summary")?.blur(), true);
}
