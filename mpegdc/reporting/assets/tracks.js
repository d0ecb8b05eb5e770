// The timeline's tracks. Each has a name, a height and `draw(context, width)`, with its top left corner at the origin.

const IS_LOW_WINDOW = innerHeight < 850;

const xOf = (frame, width) => ((frame - state.first) / state.span) * width;

/** From the end of the last pure frame to the start of the next, and never too thin to see. */
function extentOf(item, width) {
  const [left, right] = [xOf(item.pre + 1, width), xOf(item.post, width)];
  const thinnest = state.span > 20 * width ? 1 : 3;
  return right - left < thinnest ? [(left + right - thinnest) / 2, thinnest] : [left, right - left];
}

const inView = (item) => item.post >= state.first && item.pre <= state.first + state.span;

/** Marks those of the items that are in view, each as `lookOf(item)` says: with a colour, a top and a height. */
function drawMarks(context, width, items, lookOf) {
  for (const item of items.filter(inView)) {
    const [x, length] = extentOf(item, width);
    const [colour, top, height] = lookOf(item);
    context.fillStyle = colourOf(colour);
    context.fillRect(x, top, length, height);
  }
}

const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400];

const rulerTrack = {
  height: 18,
  draw(context, width) {
    const [from, to] = [secondsAt(state.first), secondsAt(state.first + state.span)];
    const least = ((to - from) * 80) / width;
    const step = TICK_SECONDS.find((seconds) => seconds >= least) ?? Math.ceil(least);
    context.fillStyle = colourOf("dim");
    for (let tick = Math.ceil(from / step); tick * step < to; tick++) {
      const x = xOf(frameAt(tick * step), width);
      context.fillRect(x, 5, 1, 13);
      if (x < width - 50) context.fillText(clock(tick * step, step < 1 ? 1 : 0), x + 5, 10);
    }
  },
};

const transitionTrack = {
  name: "Transitions",
  hint: "A bar's height is its confidence. Faint bars, and the dots that are flashes, separate no shots.",
  height: IS_LOW_WINDOW ? 26 : 32,
  draw(context, width) {
    for (const item of state.shown) {
      if (item.confidence === null || !inView(item)) continue;
      const [x, length] = extentOf(item, width);
      const height = 6 + (this.height - 6) * (item.separates && item.decision ? 1 : item.confidence);
      context.fillStyle = colourOf(item.kind);
      context.globalAlpha = item.separates ? 1 : 0.3;
      context.fillRect(x, this.height - height, length, height);
      if (item.separates && length > context.measureText(item.kind).width + 8 && height > 14) {
        context.fillStyle = colourOf("panel");
        context.fillText(item.kind, Math.max(x, 0) + 4, this.height - height / 2);
      }
    }
    context.globalAlpha = 1;
    context.fillStyle = colourOf("text");
    for (const [first, last] of report.flashes) {
      context.beginPath();
      context.arc(xOf((first + last + 1) / 2, width), this.height / 2, 2.5, 0, 2 * Math.PI);
      context.fill();
    }
  },
};

const doubtTrack = {
  name: "Doubts",
  hint: "Where the result may be wrong, and nobody has judged it yet.",
  height: 12,
  draw(context, width) {
    drawMarks(context, width, state.items.filter(isOpenDoubt), () => ["doubt", 2, this.height - 4]);
  },
};

const errorTrack = {
  name: "Errors",
  hint: "Misses above, false alarms below.",
  height: 18,
  draw(context, width) {
    const errors = state.shown.filter(({ verdict }) => ["miss", "false alarm"].includes(verdict));
    drawMarks(context, width, errors, ({ verdict }) => [verdict, verdict === "miss" ? 0 : 9, 9]);
  },
};

const OVERVIEW_SHRINK = 16;

/** A long image, stored as tiles stacked in one picture, since browsers limit a picture's width. */
async function imageTrack({ name, hint, jpeg, rows, columns, step }) {
  const picture = await createImageBitmap(await loadImage(jpeg));
  const full = { picture, step };
  const shrunk = { resizeWidth: Math.ceil(picture.width / OVERVIEW_SHRINK), resizeHeight: picture.height };
  const overview = { picture: await createImageBitmap(picture, { ...shrunk, resizeQuality: "medium" }) };
  overview.step = (step * picture.width) / overview.picture.width;
  return {
    name,
    hint,
    height: IS_LOW_WINDOW ? 17 : 28,
    drawFrames(context, first, span, width, height) {
      const { picture: source, step: frames } = span / width > overview.step / 2 ? overview : full;
      const from = Math.floor((first - report.start) / frames);
      const to = Math.ceil(Math.min(first + span - report.start, columns * step) / frames);
      const edgeOf = (column) => Math.round(((report.start + column * frames - first) / span) * width);
      context.imageSmoothingEnabled = span / frames > width;
      context.imageSmoothingQuality = "medium";
      for (let column = from; column < to; ) {
        const [tile, x] = [Math.floor(column / source.width), column % source.width];
        const count = Math.min(source.width - x, to - column);
        const [left, right] = [edgeOf(column), edgeOf(column + count)];
        context.drawImage(source, x, tile * rows, count, rows, left, 0, right - left, height);
        column += count;
      }
    },
    draw(context, width) {
      this.drawFrames(context, state.first, state.span, width, this.height);
    },
  };
}

/** A curve's samples are 16-bit, and in proportion to a root of the value, so that small values show. */
function curveTrack({ name, hint, colour, values, peak, root, dips, step }) {
  const samples = new Uint16Array(bytesOf(values).buffer);
  const extreme = dips ? Math.min : Math.max; // What a pixel shows of the many frames that it covers.
  const sampleAt = (frame) => Math.min(Math.floor((frame - report.start) / step), samples.length - 1);
  return {
    name,
    hint,
    height: IS_LOW_WINDOW ? 19 : 34,
    valueAt: (frame) => (samples[sampleAt(frame)] / 65535) ** root * peak,
    draw(context, width) {
      const [from, to] = [Math.max(sampleAt(state.first) - 1, 0), sampleAt(state.first + state.span + step) + 1];
      const stride = Math.max(1, Math.floor((to - from) / width));
      const points = [];
      let highest = 65535 / 16;
      // Groups start at fixed samples, so that the curve holds still while it is dragged.
      for (let sample = from - (from % stride); sample < to; sample += stride) {
        let value = samples[sample];
        for (let at = Math.min(sample + stride, samples.length) - 1; at > sample; at--) {
          value = extreme(value, samples[at]);
        }
        points.push([xOf(report.start + (sample + stride / 2) * step, width), value]);
        highest = Math.max(highest, value);
      }
      context.beginPath();
      for (const [x, value] of points) context.lineTo(x, this.height - 1 - ((this.height - 4) * value) / highest);
      context.strokeStyle = context.fillStyle = colourOf(colour);
      context.lineJoin = "bevel";
      context.stroke();
      context.lineTo(points.at(-1)[0], this.height);
      context.lineTo(points[0][0], this.height);
      context.globalAlpha = 0.22;
      context.fill();
    },
  };
}

const scrollTrack = {
  height: 14,
  draw(context, width) {
    const left = ((state.first - report.start) / frameCount) * width;
    const length = Math.max(6, (state.span / frameCount) * width);
    context.fillStyle = colourOf("well");
    context.fillRect(0, 5, width, 6);
    context.fillStyle = colourOf(state.span < frameCount ? "dim" : "line");
    context.fillRect(Math.min(left, width - length), 5, length, 6);
  },
};
