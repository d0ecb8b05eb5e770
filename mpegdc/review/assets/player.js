// The player: the frame at the cursor, stepping, shuttling and looping, and scrubbing on the timeline.

const FASTEST_SPEED = 8;
const LOOP_MARGIN_SECONDS = 0.6;
const SELECTION_REACH_SECONDS = 2;
const FRAMES_AHEAD = 8;
const NEAREST_STEPS = [1, -1, 2, -2];

Object.assign(state, {
  speed: 0, // Frames at a step: negative when playing backwards, and 0 when paused.
  loop: null, // The first and the last frame of the loop that is playing.
  arrived: null, // The address of the picture that came last.
});

/** Only so near the playhead does an item stay selected, so that no edit reaches one that is long out of sight. */
function isWithinReach({ pre, post }) {
  const now = secondsAt(state.cursor);
  return Math.max(secondsAt(pre) - now, now - secondsAt(post)) <= SELECTION_REACH_SECONDS;
}

function moveCursor(frame) {
  const cursor = existingFrame(frame);
  update({ cursor });
  if (state.selected && !state.loop && !isWithinReach(state.selected)) update({ selected: null });
  if (cursor < state.first || cursor + 1 > state.first + state.span) showFrames(cursor - state.span / 2, state.span);
}

function pauseAt(frame) {
  update({ speed: 0, loop: null });
  moveCursor(frame);
}

function togglePlaying() {
  if (state.speed) return pauseAt(state.cursor);
  if (state.cursor === report.end - 1) moveCursor(report.start);
  update({ speed: 1 });
}

/** Plays in this direction, and faster if it already does. */
function shuttle(direction) {
  const isAgain = Math.sign(state.speed) === direction && !state.loop;
  update({ speed: isAgain ? clamp(2 * state.speed, -FASTEST_SPEED, FASTEST_SPEED) : direction, loop: null });
}

function loopAround({ pre, post }) {
  const first = existingFrame(Math.round(frameAt(secondsAt(pre) - LOOP_MARGIN_SECONDS)));
  const last = existingFrame(Math.round(frameAt(secondsAt(post) + LOOP_MARGIN_SECONDS)));
  update({ loop: { first, last }, speed: 1 });
  moveCursor(first);
}

function toggleLoop() {
  if (state.loop) pauseAt(state.selected ? middleOf(state.selected) : state.cursor);
  else loopAround(state.selected ?? { pre: state.cursor, post: state.cursor });
}

/** The frame that is played after this one, or null at either end of the video. */
function frameAfter(frame) {
  const { loop, speed } = state;
  if (loop) return frame >= loop.first && frame < loop.last ? frame + 1 : loop.first;
  const next = existingFrame(frame + speed);
  return next === frame ? null : next;
}

/** It waits for a frame that is late, and skips none: a cut of one frame must be seen. */
function startClock() {
  let due = null;
  function tick(now) {
    if (!state.speed) return (due = null);
    requestAnimationFrame(tick);
    const next = frameAfter(state.cursor);
    if (next === null) return pauseAt(state.cursor);
    const isInSight = state.tab === "player";
    if (now < due || (isInSight && !pictures.has(frameAddress(next)))) return;
    const duration = 1000 * Math.min(secondsAt(next + 1) - secondsAt(next), 1);
    due = Math.max(due, now - duration) + duration;
    moveCursor(next);
    redraw(); // Or the next tick might come first, and this frame never be shown.
  }
  watch(["speed"], () => {
    if (!state.speed || due !== null) return;
    due = performance.now();
    requestAnimationFrame(tick);
  });
}

function wishForNeighbours() {
  const ahead = [];
  for (let frame = state.cursor; state.speed && ahead.length < FRAMES_AHEAD; ahead.push(frame)) {
    if ((frame = frameAfter(frame)) === null) break;
  }
  const near = state.speed ? [] : NEAREST_STEPS.map((step) => existingFrame(state.cursor + step));
  const isInSight = state.tab === "player";
  wish("playing", isInSight ? ahead.map(frameAddress) : []);
  wish("near", isInSight ? near.map(frameAddress) : []);
}

function drawPlace() {
  const { cursor } = state;
  const item = state.items.find(({ separates, pre, post }) => separates && pre <= cursor && cursor <= post);
  const place = byId("place");
  place.hidden = !item;
  if (!item) return;
  const end = { [item.pre]: "pre", [item.post]: "post" }[cursor];
  const where = end ?? `${cursor - item.pre} of ${item.post - item.pre - 1}`;
  tinted(place, item.kind).textContent = `${item.kind} · ${where}`;
}

/** Scrubbing may outrun the server. The frames that it has passed are then shown as they come. */
function startScreen() {
  const screen = byId("screen");
  const passed = new Set();
  watch(["cursor", "arrived"], () => {
    const address = frameAddress(state.cursor);
    const interim = pictures.has(address) ? null : [...passed].findLast((each) => pictures.has(each));
    if (interim) {
      showPicture(screen, interim);
      screen.getBoundingClientRect(); // So that the wait before it dims begins again.
    }
    showPicture(screen, address);
    for (const each of passed) if (!requested.has(each) || pictures.has(address)) passed.delete(each);
    if (!pictures.has(address)) passed.add(address);

    const picture = pictures.get(address);
    byId("no-picture").hidden = !(picture instanceof Error);
    if (picture instanceof Error) byId("no-picture").textContent = `No picture: ${picture.message}.`;
  });
}

function startPlayer() {
  startScreen();
  const field = byId("frame");
  watch(["cursor", "speed", "loop", "tab"], () => {
    wishForNeighbours();
    if (document.activeElement !== field) field.value = state.cursor;
  });
  watch(["cursor", "items"], drawPlace);
  watch(["speed", "loop"], () => {
    buttonOf("play").setAttribute("aria-pressed", state.speed !== 0);
    buttonOf("loop").setAttribute("aria-pressed", state.loop !== null);
    byId("speed").value = state.speed && state.speed !== 1 ? `${state.speed}×`.replace("-", "−") : "";
  });
  field.onfocus = () => field.select();
  field.onblur = () => (field.value = state.cursor);
  field.onkeydown = ({ key }) => {
    const digits = field.value.replace(/[\s,]/g, "");
    if (key === "Enter" && !/^\d+$/.test(digits)) return say("Give the number of a frame", { refused: true });
    if (key === "Enter") pauseAt(Number(digits));
    if (key === "Enter" || key === "Escape") field.blur();
  };
  startClock();
}

/** A drag scrubs. Among the transitions, a click selects one, and a drag moves an end of the one that is selected. */
function scrubbing() {
  let drag = null;
  const isOnItems = ({ y }) => y >= transitionTrack.top && y < doubtTrack.top + doubtTrack.height;
  function endNear(point) {
    const item = state.selected;
    if (!item?.separates || !isOnItems(point)) return null;
    const [toPre, toPost] = [item.pre + 1, item.post].map((edge) => Math.abs(point.frame - edge) / point.framesPerPixel);
    return Math.min(toPre, toPost) > 5 ? null : toPre < toPost ? "pre" : "post";
  }
  function dragEnd({ item, end }, point) {
    const post = existingFrame(Math.max(Math.round(point.frame), report.start + 1));
    let ends = { pre: post - 1, post };
    if (item.kind !== "cut" && end === "pre") ends = { pre: Math.min(post - 1, item.post - 1), post: item.post };
    if (item.kind !== "cut" && end === "post") ends = { pre: item.pre, post: Math.max(post, item.pre + 1) };
    update({ draft: { kind: item.kind, ...ends }, cursor: ends[end], speed: 0, loop: null });
  }
  function cancel() {
    if (drag?.end) update({ draft: null });
    drag = null;
  }
  return {
    hint: "Drag to scrub · scroll to zoom · click a transition to select it, and drag its ends",
    down(point) {
      const [end, item] = [endNear(point), isOnItems(point) && itemNear(point)];
      drag = { x: point.x, end, item: end ? state.selected : item, moved: false };
      if (!end && item) choose(item, "transitions", select);
      else if (!end) pauseAt(point.frame);
    },
    move(point) {
      byId("timeline").style.cursor = (drag ? drag.end : endNear(point)) ? "ew-resize" : "";
      if (!drag || !(drag.moved ||= Math.abs(point.x - drag.x) > 2)) return;
      if (drag.end) dragEnd(drag, point);
      else pauseAt(clamp(point.frame, state.first + 1, state.first + state.span - 1));
    },
    up() {
      const { draft } = state;
      if (drag?.end && drag.moved && draft) reshape(drag.item, () => draft);
      cancel();
    },
    cancel,
  };
}
