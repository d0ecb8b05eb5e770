// A card for each shot. Beside its middle picture are its first and its last, and under it are its colours over time:
// a missed cut makes these differ, and a false cut makes two neighbours alike.

const CARD_WIDTH = 206;
const CARD_HEIGHT = 124;
const STRIP_SIZE = { width: 180, height: 10 };

/** Each with its first and last frame that is in no transition, and the transition that leads to it. */
function shotsAmong(items) {
  const shots = [{ first: report.start, opening: null }];
  for (const item of items.filter(({ separates }) => separates)) {
    shots.at(-1).last = item.pre;
    shots.push({ first: item.post, opening: item });
  }
  shots.at(-1).last = report.end - 1;
  return shots.map((shot) => ({ ...shot, middle: (shot.first + shot.last + 1) >> 1 }));
}

/**
 * `picture(frame)` gives an element that shows a frame. `go(shot)` answers a click on a card, and `joint.use(item)` one
 * on the transition before it, which `joint.label(item, number)` describes.
 */
function startStoryboard({ colours, picture, go, joint }) {
  function makeJoint(item, number) {
    const label = joint.label(item, number);
    const button = element("button", { className: "joint", title: label, ariaLabel: label }, element("span", {}, "?"));
    button.classList.toggle("doubtful", isOpenDoubt(item));
    button.classList.toggle("gradual", item.kind !== "cut");
    button.onclick = () => joint.use(item);
    return tinted(button, item.kind);
  }

  function makeCard(shot, index) {
    const strip = element("canvas", { className: "colours", ...STRIP_SIZE });
    colours.drawFrames(strip.getContext("2d"), shot.first, shot.last + 1 - shot.first, strip.width, strip.height);
    const length = `${(secondsAt(shot.last + 1) - secondsAt(shot.first)).toFixed(1)} s`;
    const when = element("small", {}, `${clock(secondsAt(shot.first), 1)} · ${length}`);
    const caption = element("span", { className: "caption" }, element("b", {}, String(index + 1)), when);
    let label = `Shot ${index + 1}, frames ${shot.first} to ${shot.last}`;
    const isInside = (item) => !item.separates && isOpenDoubt(item) && item.post > shot.first && item.pre < shot.last;
    if (state.items.some(isInside)) {
      label += ", which may hide a transition";
      caption.append(element("span", { className: "query" }, "?"));
    }
    const stills = element("span", { className: "stills" }, ...[shot.middle, shot.first, shot.last].map(picture));
    const button = element("button", { className: "shot", title: label, ariaLabel: label }, stills, strip, caption);
    button.onclick = () => go(shot);
    const before = shot.opening ? makeJoint(shot.opening, index + 1) : element("span");
    return element("div", { className: "card", role: "listitem" }, before, button);
  }

  let shots = [];
  let current = null;
  const grid = virtualGrid(byId("storyboard"), {
    width: CARD_WIDTH,
    height: CARD_HEIGHT,
    make: makeCard,
    isCurrent: (shot) => shot === current,
  });
  const shotAtCursor = () => shots.findLast(({ opening }) => !opening || opening.pre < state.cursor);
  watch(["items"], () => {
    shots = shotsAmong(state.items);
    current = shotAtCursor();
    grid.show(shots);
  });
  watch(["cursor"], () => {
    if (current === shotAtCursor()) return;
    current = shotAtCursor();
    grid.showCurrent();
  });
  watch(["tab"], grid.showCurrent);
}
