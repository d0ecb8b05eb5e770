// The motion field of the sampled frame nearest to the cursor, as arrows over its DC image.

const MOTION_WIDTH = 880;
const ARROW_GAIN = 2;

function startMotion() {
  const { frames, columns, rows, width, height, unit, backdrops } = report.motion;
  const vectors = new Int8Array(bytesOf(report.motion.vectors).buffer);
  const canvas = byId("motion");
  canvas.width = MOTION_WIDTH;
  canvas.height = clamp(Math.round((MOTION_WIDTH * height) / width), 1, 4 * MOTION_WIDTH);
  const context = canvas.getContext("2d");
  const [cellWidth, cellHeight] = [canvas.width / columns, canvas.height / rows];
  const scale = (ARROW_GAIN * unit * MOTION_WIDTH) / width;
  let current = null;

  watch(["cursor"], async () => {
    let sample = lastUpTo(frames, state.cursor);
    if (frames[sample + 1] - state.cursor < state.cursor - frames[sample]) sample++;
    if (sample === current) return;
    current = sample;
    const backdrop = await loadImage(backdrops[sample]);
    if (sample !== current) return;
    context.drawImage(backdrop, 0, 0, canvas.width, canvas.height);
    context.fillStyle = "#0e111750";
    context.fillRect(0, 0, canvas.width, canvas.height);
    context.beginPath();
    let longest = 0;
    for (let cell = 0; cell < columns * rows; cell++) {
      const [dx, dy] = vectors.subarray(2 * (sample * columns * rows + cell));
      const [x, y] = [((cell % columns) + 0.5) * cellWidth, (Math.floor(cell / columns) + 0.5) * cellHeight];
      traceArrow(context, x, y, dx * scale, dy * scale, 1.5 * cellWidth);
      longest = Math.max(longest, Math.hypot(dx, dy) * unit);
    }
    for (const [strokeStyle, lineWidth] of [["#0007", 6], ["#fff", 2.5]]) {
      Object.assign(context, { strokeStyle, lineWidth, lineCap: "round", lineJoin: "round" }).stroke();
    }
    const movement = longest ? `up to ${Math.round(longest)} px` : "no motion";
    byId("motion-caption").value = `frame ${grouped(frames[sample])} · ${movement}`;
  });
}

/** A vector of no length leaves a dot. */
function traceArrow(context, x, y, dx, dy, longest) {
  const [length, angle] = [clamp(Math.hypot(dx, dy), 0.01, longest), Math.atan2(dy, dx)];
  const [tipX, tipY] = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
  context.moveTo(x, y);
  context.lineTo(tipX, tipY);
  if (length < 6) return;
  const barb = Math.min(length / 2, 8);
  for (const turn of [-0.5, 0.5]) {
    context.moveTo(tipX, tipY);
    context.lineTo(tipX - barb * Math.cos(angle + turn), tipY - barb * Math.sin(angle + turn));
  }
}
