// The page's data, what is chosen in it, and helpers that all the views share.
"use strict";

const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const frameCount = report.end - report.start;

const state = {
  first: report.start, // The timeline shows the frames from `first` to `first + span`; both may be fractional.
  span: frameCount,
  cursor: report.start,
  items: report.items, // Transitions and other findings, in order of time.
  shown: report.items, // Those that pass the filter.
  selected: null,
  draft: null, // An extent that is being marked, with `kind`, `pre` and `post`.
  tab: null,
};

const watchers = [];
const changed = new Set();

/** Calls `draw` once per screen refresh in which any of these keys of `state` has changed. */
function watch(keys, draw) {
  watchers.push({ keys, draw });
}

function update(changes) {
  if (!changed.size) requestAnimationFrame(redraw);
  Object.assign(state, changes);
  for (const key of Object.keys(changes)) changed.add(key);
}

function redraw() {
  const due = watchers.filter(({ keys }) => keys.some((key) => changed.has(key)));
  changed.clear();
  for (const { draw } of due) draw();
}

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const grouped = (number) => number.toLocaleString("en");
const counted = (number, noun) => `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
const existingFrame = (frame) => clamp(Math.floor(frame), report.start, report.end - 1);
const bytesOf = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
const jpegAddress = (base64) => `data:image/jpeg;base64,${base64}`;

const isOpenDoubt = (item) => item.doubt !== null && !item.decision;
const middleOf = (item) => existingFrame((item.pre + item.post + 1) / 2);
const nameOf = ({ kind, pre, post }) => `the ${kind} ${kind === "cut" ? `at ${post}` : `from ${pre} to ${post}`}`;

function extentText({ pre, post }) {
  return `${pre} → ${post}${post - pre > 1 ? ` · ${counted(post - pre - 1, "frame")}` : ""}`;
}

const palette = new Map();
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  palette.clear();
  update({ first: state.first });
});

function colourOf(name) {
  if (!palette.has(name)) {
    const style = getComputedStyle(document.documentElement);
    palette.set(name, style.getPropertyValue(`--${name.replace(" ", "-")}`) || style.getPropertyValue("--other"));
  }
  return palette.get(name);
}

/** Strings among the children become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function tinted(node, name) {
  node.style.setProperty("--colour", `var(--${name.replace(" ", "-")}, var(--other))`);
  return node;
}

async function loadImage(base64) {
  const image = element("img", { src: jpegAddress(base64) });
  await image.decode();
  return image;
}

/** The index of the last of the ascending `values` that is at most `value`; 0 if there is none. */
function lastUpTo(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

// When each frame starts on a player's clock, from runs of frames that repeat a pattern of durations.
const starts = new Float64Array(report.end + 1);
starts[0] = report.startOffset;
let timed = 0;
for (const [frames, pattern] of report.runs) {
  for (let index = 0; index < frames; index++, timed++) {
    starts[timed + 1] = starts[timed] + pattern[index % pattern.length] * report.secondsPerTick;
  }
}

function secondsAt(frame) {
  const whole = clamp(Math.floor(frame), 0, report.end - 1);
  return starts[whole] + (frame - whole) * (starts[whole + 1] - starts[whole]);
}

function frameAt(seconds) {
  const whole = Math.min(lastUpTo(starts, seconds), report.end - 1);
  return whole + (seconds - starts[whole]) / (starts[whole + 1] - starts[whole]);
}

function clock(seconds, decimals = 3) {
  const whole = Math.floor(Math.max(seconds, 0) * 1000 + 0.01); // Down, so that FFmpeg seeks to this frame; sums are inexact.
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const hours = whole >= 3600000 ? `${Math.floor(whole / 3600000)}:` : "";
  const fraction = decimals ? `.${String(whole % 1000).padStart(3, "0").slice(0, decimals)}` : "";
  return `${hours}${two((whole / 60000) % 60)}:${two((whole / 1000) % 60)}${fraction}`;
}

const NARROWEST_VIEW = 24;

function showFrames(first, span) {
  span = clamp(span, Math.min(NARROWEST_VIEW, frameCount), frameCount);
  update({ first: clamp(first, report.start, report.end - span), span });
}

function select(item) {
  update({ selected: item, cursor: middleOf(item) });
}

/** Selects an item, and brings it into the timeline's middle, close enough to see its frames. */
function reveal(item) {
  const length = item.post - item.pre;
  const span = clamp(state.span, 2 * length, Math.max(600, 6 * length));
  showFrames((item.pre + item.post + 1 - span) / 2, span);
  select(item);
}
