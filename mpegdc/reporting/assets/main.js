// Starts the report's views, and binds its keys.

function fillFigures() {
  const duration = clock(secondsAt(report.end) - secondsAt(report.start), 0);
  for (const [name, value] of [["duration", duration], ...report.figures]) {
    byId("figures").append(element("div", {}, element("dt", {}, name), element("dd", {}, value)));
  }
}

const KEYS = {
  ArrowRight: () => stepThrough(1),
  ArrowLeft: () => stepThrough(-1),
  "+": () => zoom(1 / 2),
  "=": () => zoom(1 / 2),
  "-": () => zoom(2),
  0: () => showFrames(report.start, frameCount),
};

addEventListener("keydown", (event) => {
  if (!(event.key in KEYS) || event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  KEYS[event.key]();
});

/** The cursor follows the pointer, a drag moves the view, and a click selects. */
function browsing() {
  let drag = null;
  return {
    hint: "Scroll to zoom · drag to move · ← → step through the transitions",
    down: ({ x }) => (drag = { x, first: state.first, moved: false }),
    move({ x, frame, framesPerPixel }) {
      if (drag && (drag.moved ||= Math.abs(x - drag.x) > 3)) {
        showFrames(drag.first - (x - drag.x) * framesPerPixel, state.span);
      }
      update({ cursor: existingFrame(frame) });
    },
    up(point) {
      const isClick = drag && !drag.moved;
      drag = null;
      if (!isClick) return;
      const item = itemNear(point);
      if (item) select(item);
      else update({ selected: null, cursor: existingFrame(point.frame) });
    },
    cancel: () => (drag = null),
  };
}

function storedPicture(frame) {
  const jpeg = report.pictures[frame];
  return jpeg ? element("img", { src: jpegAddress(jpeg), alt: "" }) : element("span");
}

async function start() {
  fillHeading();
  fillFigures();
  startTabs();
  startFilter();
  startList();
  startMotion();
  const images = await Promise.all(report.images.map(imageTrack));
  const signals = [...images, ...report.curves.map(curveTrack)];
  startTimeline([...(report.labelled ? [errorTrack] : []), ...signals], browsing());
  startStoryboard({
    colours: images[0],
    picture: storedPicture,
    go({ first, last, middle }) {
      showFrames(first - (last - first) / 4 - NARROWEST_VIEW / 2, 1.5 * (last - first) + NARROWEST_VIEW);
      update({ selected: null, cursor: middle });
    },
    joint: { label: (item) => `Show ${nameOf(item)}`, use: reveal },
  });
  update({ ...state });
  requestAnimationFrame(() => (document.body.dataset.ready = true));
}

start();
