// Fetches frames from the server, the most urgent first, and keeps the latest.

const MOST_KEPT_PICTURES = 900;
// The server decodes one frame at a time, so more requests would only stand in the way of an urgent one.
const MOST_REQUESTS = 2;
const NO_ANSWER = "the server does not answer";

const frameAddress = (frame) => `frame/${frame}`;
const thumbnailAddress = (frame) => `thumbnail/${frame}`;

const pictures = new Map(); // From an address to an image, or to an Error. The one used last comes last.
const requested = new Set();
const wishes = { playing: [], near: [], later: [] };

/** Frames that will be needed: at once for playing, near the playhead, or later. */
function wish(urgency, addresses) {
  wishes[urgency] = addresses;
  fetchSoon();
}

/** The canvas has `data-wanted` until it shows the picture, and then `data-shown`. */
function showPicture(canvas, address) {
  const picture = pictures.get(address);
  if (!picture) {
    canvas.dataset.wanted = address;
    fetchSoon();
    return canvas;
  }
  pictures.delete(address);
  pictures.set(address, picture);
  delete canvas.dataset.wanted;
  if (picture instanceof Error) {
    canvas.getContext("2d").clearRect(0, 0, canvas.width, canvas.height);
    delete canvas.dataset.shown;
  } else if (canvas.dataset.shown !== address) {
    if (canvas.width !== picture.width || canvas.height !== picture.height) {
      Object.assign(canvas, { width: picture.width, height: picture.height });
    }
    canvas.getContext("2d").drawImage(picture, 0, 0);
    canvas.dataset.shown = address;
  }
  return canvas;
}

let isFetchDue = false;

function fetchSoon() {
  if (isFetchDue) return;
  isFetchDue = true;
  queueMicrotask(() => {
    isFetchDue = false;
    fetchMostUrgent();
  });
}

/** The addresses that these canvases wait for, if they are in sight. */
function waiting(selector) {
  const { top, bottom } = document.querySelector("main").getBoundingClientRect();
  const isInSight = (box) => box.bottom > top && box.top < bottom;
  const canvases = [...document.querySelectorAll(`main > :not([hidden]) ${selector}[data-wanted]`)];
  return canvases.filter((canvas) => isInSight(canvas.getBoundingClientRect())).map(({ dataset }) => dataset.wanted);
}

function* byUrgency() {
  yield* waiting("#screen");
  yield* wishes.playing;
  yield* waiting("#pair canvas");
  yield* wishes.near;
  yield* waiting("canvas:first-child"); // Such as each card's middle picture.
  yield* waiting("canvas");
  yield* wishes.later;
  for (const canvas of document.querySelectorAll("main > :not([hidden]) [data-wanted]")) yield canvas.dataset.wanted;
}

function fetchMostUrgent() {
  for (const address of byUrgency()) {
    if (requested.size >= MOST_REQUESTS) return;
    if (!pictures.has(address) && !requested.has(address)) fetchPicture(address);
  }
}

async function fetchPicture(address) {
  requested.add(address);
  pictures.set(address, await loadPicture(address).catch((error) => error));
  requested.delete(address);
  if (pictures.size > MOST_KEPT_PICTURES) pictures.delete(pictures.keys().next().value);
  for (const canvas of document.querySelectorAll(`canvas[data-wanted="${address}"]`)) showPicture(canvas, address);
  update({ arrived: address });
  fetchSoon();
}

async function loadPicture(address) {
  const image = element("img", { src: URL.createObjectURL(await (await ask(address)).blob()) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  return image;
}

/** The server's answer. A refusal is thrown with its cause and its `status`, which is 0 if there was no answer. */
async function ask(address, request) {
  const options = request && { method: "POST", body: JSON.stringify(request) };
  const response = await fetch(address, options).catch(() => null);
  if (response?.ok) return response;
  // A server that was started again has another token, and refuses this page.
  const isGone = !response || response.status === 403;
  throw Object.assign(new Error(isGone ? NO_ANSWER : await response.text()), { status: isGone ? 0 : response.status });
}
