// The selected item: `pre` and `post` side by side, the frames around them, its kind, and the verdicts.
// With nothing selected, it shows the cut or the gradual that could be added at the playhead.

const FILMSTRIP_LENGTH = 6;

function filmstripFrames({ pre, post }) {
  const steps = FILMSTRIP_LENGTH - 1;
  const span = Math.max(post - pre, steps);
  const first = pre - ((span - (post - pre)) >> 1);
  const frames = Array.from({ length: FILMSTRIP_LENGTH }, (_, step) => first + Math.round((span * step) / steps));
  return frames.filter((frame) => frame === existingFrame(frame));
}

function drawFilmstrip(extent) {
  const buttons = filmstripFrames(extent).map((frame) => {
    const picture = showPicture(element("canvas"), thumbnailAddress(frame));
    const button = element("button", { ariaLabel: `Go to frame ${frame}`, tabIndex: -1 });
    button.append(picture, element("span", {}, frame));
    button.classList.toggle("inside", frame > extent.pre && frame < extent.post);
    button.classList.toggle("after-cut", frame === extent.post && frame === extent.pre + 1 && state.selected !== null);
    button.onclick = () => pauseAt(frame);
    return button;
  });
  byId("filmstrip").replaceChildren(...buttons);
}

function verdictLabels(item) {
  if (item.separates) return [`Keep the ${item.kind}`, "Remove it"];
  if (KINDS.includes(item.kind)) return [`Add the ${item.kind}`, "No transition"];
  return [`Add a cut at ${cutWithin(item)}`, item.kind === "flash" ? "Only a flash" : "None missed"];
}

function drawHeading(item, extent) {
  const isMarking = state.markedIn !== null;
  byId("heading").textContent = item ? titleOf(item) : isMarking ? "New transition" : "At the playhead";
  const standing = item && (item.decision ?? (isOpenDoubt(item) ? "doubtful" : null));
  byId("standing").hidden = !standing;
  if (standing) tinted(byId("standing"), verdictColour(item) ?? "doubt").textContent = standing;
  const details = [extent.post - extent.pre > 1 && counted(extent.post - extent.pre - 1, "frame")];
  if (item) {
    const isMeasured = item.confidence !== null && item.decision !== "added";
    details.push(item.effect, item.direction, isMeasured && `confidence ${Math.round(100 * item.confidence)}%`);
  } else {
    details.push(isMarking ? "press O on the new shot's first frame" : "C adds a cut, I and O a gradual");
  }
  byId("details").textContent = details.filter(Boolean).join(" · ");
}

function drawControls(item) {
  for (const button of document.querySelectorAll("[data-nudge], #kinds button")) button.disabled = !item;
  KINDS.forEach((kind, index) => byId("kinds").children[index].setAttribute("aria-pressed", item?.kind === kind));
  const [accept, reject] = item ? verdictLabels(item) : [];
  const addCut = !item && state.markedIn === null && `Add a cut at ${state.cursor}`;
  const markOut = state.markedIn !== null && `End it at ${state.cursor}`;
  const nextDoubt = state.items.some(isOpenDoubt) && (item && isOpenDoubt(item) ? "Skip" : "Next");
  for (const [command, label] of Object.entries({ accept, reject, addCut, markOut, nextDoubt })) {
    const button = byId("verdicts").querySelector(`[data-command="${command}"]`);
    button.hidden = !label;
    if (label) button.firstChild.textContent = label;
  }
}

function startInspector() {
  KINDS.forEach((kind, index) => {
    const button = element("button", {}, `${capitalised(kind)} `, element("kbd", {}, index + 1));
    button.dataset.command = kind;
    byId("kinds").append(tinted(button, kind));
  });
  for (const button of document.querySelectorAll("[data-nudge]")) {
    button.onclick = () => nudge(button.dataset.nudge, Number(button.dataset.by));
  }
  let drawn = null;
  watch(["selected", "items", "cursor", "speed", "draft"], () => {
    const { selected, draft, cursor, speed } = state;
    const extent = draft ?? selected ?? { pre: existingFrame(cursor - 1), post: cursor };
    tinted(byId("inspector"), selected?.kind ?? "text");
    drawHeading(selected, extent);
    drawControls(selected);
    // Pictures that followed the playhead would slow the playing down.
    const [isResting, wanted] = [selected !== null || !speed, `${extent.pre} ${extent.post} ${selected?.key}`];
    byId("inspector").classList.toggle("idle", !isResting);
    if (!isResting || wanted === drawn) return;
    drawn = wanted;
    for (const end of ["pre", "post"]) {
      showPicture(byId(end), frameAddress(existingFrame(extent[end])));
      byId(`${end}-number`).textContent = extent[end];
    }
    drawFilmstrip(extent);
  });
}
