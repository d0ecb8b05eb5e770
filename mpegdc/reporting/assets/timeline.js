// The zoomable timeline: lays the tracks out, draws them, and follows the pointer.

const TRACK_GAP = 3;

/**
 * `more` are the tracks under the transitions and the doubts. `gestures` has a `hint`, and answers the pointer with
 * `down`, `move`, `up` and `cancel`; zooming and the scroll bar are the timeline's own.
 */
function startTimeline(more, gestures) {
  const canvas = byId("timeline");
  const tracks = [rulerTrack, transitionTrack, doubtTrack, ...more, scrollTrack];
  let height = 0;
  for (const track of tracks) {
    track.top = height;
    height += track.height + TRACK_GAP;
    if (!track.name) continue;
    track.readout = element("output", { ariaLive: "off" });
    const label = element("div", { title: track.hint }, track.name, track.readout);
    Object.assign(label.style, { top: `${track.top}px`, height: `${track.height}px` });
    byId("tracks").append(label);
  }
  canvas.style.height = `${height}px`;

  watch(["first", "shown", "selected", "draft"], () => drawTracks(canvas, tracks));
  watch(["first", "cursor"], () => drawCursor(canvas, tracks));
  new ResizeObserver(() => update({ first: state.first })).observe(canvas);
  followPointer(canvas, gestures);
  byId("timeline-hint").textContent = gestures.hint;
  byId("zoom-in").onclick = () => zoom(1 / 2);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => showFrames(report.start, frameCount);
}

function drawTracks(canvas, tracks) {
  const width = canvas.clientWidth;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  context.textBaseline = "middle";
  for (const track of tracks) {
    context.save();
    context.translate(0, track.top);
    context.fillStyle = colourOf("well");
    if (track.name) context.fillRect(0, 0, width, track.height);
    track.draw(context, width);
    context.restore();
  }
  const marked = state.draft ?? state.selected;
  if (marked) {
    const [x, length] = extentOf(marked, width);
    context.strokeStyle = colourOf(marked.kind);
    context.setLineDash([3, 3]);
    context.strokeRect(x - 2, transitionTrack.top - 1.5, length + 4, scrollTrack.top - transitionTrack.top);
  }
  const [first, last] = [Math.floor(state.first), Math.ceil(state.first + state.span - 1e-6) - 1];
  byId("view").value = `frames ${grouped(first)} – ${grouped(last)}`;
}

function drawCursor(canvas, tracks) {
  const x = xOf(state.cursor + 0.5, canvas.clientWidth);
  byId("cursor").hidden = x < 0 || x > canvas.clientWidth;
  byId("cursor").style.left = `${x}px`;
  byId("position").value = `${grouped(state.cursor)} · ${clock(secondsAt(state.cursor))}`;
  byId("position").classList.toggle("flipped", x > canvas.clientWidth - 160);
  for (const track of tracks) {
    const value = track.valueAt?.(state.cursor);
    if (value === undefined) continue;
    track.readout.value = value >= 100 ? grouped(Math.round(value)) : String(+value.toPrecision(3));
  }
}

/** Scales the view about a frame, which stays where it is: the cursor's, if that is in view. */
function zoom(factor, about = state.cursor + 0.5) {
  if (about < state.first || about > state.first + state.span) about = state.first + state.span / 2;
  const span = clamp(state.span * factor, Math.min(NARROWEST_VIEW, frameCount), frameCount);
  showFrames(about - ((about - state.first) * span) / state.span, span);
}

function followPointer(canvas, gestures) {
  const share = (event) => (event.clientX - canvas.getBoundingClientRect().left) / canvas.clientWidth;
  const frameUnder = (event) => state.first + share(event) * state.span;
  const scrollTo = (event) => showFrames(report.start + share(event) * frameCount - state.span / 2, state.span);
  const pointOf = (event) => ({
    x: event.clientX,
    y: event.offsetY,
    frame: frameUnder(event),
    framesPerPixel: state.span / canvas.clientWidth,
  });
  let isScrolling = false;

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      showFrames(state.first + (event.deltaX * pixels * state.span) / canvas.clientWidth, state.span);
    } else {
      zoom(2 ** ((event.deltaY * pixels) / 240), frameUnder(event));
    }
  }, { passive: false });

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    isScrolling = event.offsetY >= scrollTrack.top;
    if (isScrolling) scrollTo(event);
    else gestures.down(pointOf(event));
  };
  canvas.onpointermove = (event) => (isScrolling ? scrollTo(event) : gestures.move(pointOf(event)));
  canvas.onpointerup = (event) => {
    if (!isScrolling) gestures.up(pointOf(event));
    isScrolling = false;
  };
  canvas.onpointercancel = () => {
    gestures.cancel();
    isScrolling = false;
  };
}

/** The item that a click at this point means, or null. */
function itemNear({ frame, framesPerPixel }) {
  let [nearest, reach] = [null, 8 * framesPerPixel];
  for (const item of state.shown) {
    const distance = Math.max(item.pre + 1 - frame, frame - item.post, 0);
    const hidesTransition = distance === reach && nearest?.separates;
    if (distance <= reach && !hidesTransition) [nearest, reach] = [item, distance];
  }
  return nearest;
}
