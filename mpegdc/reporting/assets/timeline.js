// The zoomable timeline: lays the lanes out, draws them, and follows the pointer.

const LANE_GAP = 3;

async function startTimeline() {
  const canvas = byId("timeline");
  const lanes = [
    rulerLane,
    transitionLane,
    ...(report.labelled ? [errorLane] : []),
    ...(await Promise.all(report.images.map(imageLane))),
    ...report.curves.map(curveLane),
    scrollLane,
  ];
  let height = 0;
  for (const lane of lanes) {
    lane.top = height;
    height += lane.height + LANE_GAP;
    if (!lane.name) continue;
    lane.readout = element("output");
    const label = element("div", { title: lane.hint }, lane.name, lane.readout);
    Object.assign(label.style, { top: `${lane.top}px`, height: `${lane.height}px` });
    byId("lanes").append(label);
  }
  canvas.style.height = `${height}px`;

  watch(["first", "shown", "selected"], () => drawLanes(canvas, lanes));
  watch(["first", "cursor"], () => drawCursor(canvas, lanes));
  new ResizeObserver(() => update({ first: state.first })).observe(canvas);
  followPointer(canvas);
  byId("zoom-in").onclick = () => zoom(1 / 2);
  byId("zoom-out").onclick = () => zoom(2);
  byId("zoom-all").onclick = () => showFrames(report.start, frameCount);
}

function drawLanes(canvas, lanes) {
  const width = canvas.clientWidth;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  context.textBaseline = "middle";
  for (const lane of lanes) {
    context.save();
    context.translate(0, lane.top);
    context.fillStyle = colourOf("well");
    if (lane.name) context.fillRect(0, 0, width, lane.height);
    lane.draw(context, width);
    context.restore();
  }
  if (state.selected) {
    const [x, length] = extentOf(state.selected, width);
    context.strokeStyle = colourOf(state.selected.kind);
    context.setLineDash([3, 3]);
    context.strokeRect(x - 2, transitionLane.top - 1.5, length + 4, scrollLane.top - transitionLane.top);
  }
  const [first, last] = [Math.floor(state.first), Math.ceil(state.first + state.span - 1e-6) - 1];
  byId("view").value = `frames ${grouped(first)} – ${grouped(last)}`;
}

function drawCursor(canvas, lanes) {
  const x = xOf(state.cursor + 0.5, canvas.clientWidth);
  byId("cursor").hidden = x < 0 || x > canvas.clientWidth;
  byId("cursor").style.left = `${x}px`;
  byId("position").value = `${grouped(state.cursor)} · ${clock(secondsAt(state.cursor))}`;
  byId("position").classList.toggle("flipped", x > canvas.clientWidth - 160);
  for (const lane of lanes) {
    const value = lane.valueAt?.(state.cursor);
    if (value !== undefined) lane.readout.value = value >= 100 ? grouped(Math.round(value)) : String(+value.toPrecision(3));
  }
}

/** Scales the view about a frame, which stays where it is: the cursor's, if that is in view. */
function zoom(factor, about = state.cursor + 0.5) {
  if (about < state.first || about > state.first + state.span) about = state.first + state.span / 2;
  const span = clamp(state.span * factor, Math.min(NARROWEST_VIEW, frameCount), frameCount);
  showFrames(about - ((about - state.first) * span) / state.span, span);
}

function followPointer(canvas) {
  const share = (event) => (event.clientX - canvas.getBoundingClientRect().left) / canvas.clientWidth;
  const frameUnder = (event) => state.first + share(event) * state.span;
  const scrollTo = (event) => showFrames(report.start + share(event) * frameCount - state.span / 2, state.span);
  let drag = null;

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
    canvas.setPointerCapture(event.pointerId);
    drag = { x: event.clientX, first: state.first, scrolling: event.offsetY >= scrollLane.top, moved: false };
    if (drag.scrolling) scrollTo(event);
  };
  canvas.onpointermove = (event) => {
    if (drag?.scrolling) return scrollTo(event);
    if (drag && (drag.moved ||= Math.abs(event.clientX - drag.x) > 3)) {
      showFrames(drag.first - ((event.clientX - drag.x) * state.span) / canvas.clientWidth, state.span);
    }
    update({ cursor: clamp(Math.floor(frameUnder(event)), report.start, report.end - 1) });
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.moved && !drag.scrolling) selectNear(frameUnder(event), (8 * state.span) / canvas.clientWidth);
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
}

function selectNear(frame, reach) {
  let nearest = null;
  for (const item of state.shown) {
    const distance = Math.max(item.pre + 1 - frame, frame - item.post, 0);
    if (distance <= reach) [nearest, reach] = [item, distance];
  }
  if (nearest) select(nearest);
  else update({ selected: null, cursor: clamp(Math.floor(frame), report.start, report.end - 1) });
}
