// Long lists and grids, of which only the part in sight exists.

/**
 * Lays entries out in the first child of `scroller`, in rows `height` high and in columns at least `width` wide.
 * `make(entry, index)` builds an entry's element, and `isCurrent(entry)` says whether to mark it.
 */
function virtualGrid(scroller, { height, width = Infinity, make, isCurrent }) {
  const sheet = scroller.firstElementChild;
  const countColumns = () => Math.max(1, Math.floor(sheet.clientWidth / width));
  let entries = [];
  let nodes = new Map();

  function draw() {
    const columns = countColumns();
    sheet.style.height = `${Math.ceil(entries.length / columns) * height}px`;
    const first = Math.max(Math.floor(scroller.scrollTop / height) - 1, 0) * columns;
    const rows = scroller.clientHeight && Math.ceil(scroller.clientHeight / height) + 3;
    const inSight = entries.slice(first, first + rows * columns);
    const kept = new Map(inSight.map((entry, index) => [entry, nodes.get(entry) ?? make(entry, first + index)]));
    for (const [entry, node] of nodes) {
      if (kept.has(entry)) continue;
      if (node.contains(document.activeElement)) scroller.focus({ preventScroll: true });
      node.remove();
    }
    nodes = kept;
    inSight.forEach((entry, index) => {
      const [node, row] = [nodes.get(entry), Math.floor((first + index) / columns)];
      const [left, share] = [((first + index) % columns) / columns, 1 / columns].map((part) => `${100 * part}%`);
      Object.assign(node.style, { top: `${row * height}px`, height: `${height}px`, left, width: share });
      node.setAttribute("aria-current", isCurrent(entry));
      // Those that stay are not moved, or they would lose the focus.
      if (sheet.children[index] !== node) sheet.insertBefore(node, sheet.children[index] ?? null);
    });
  }

  scroller.addEventListener("scroll", draw);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(scroller);
  return {
    show(all) {
      entries = all;
      draw();
    },
    showCurrent() {
      draw();
      const top = Math.floor(entries.findIndex(isCurrent) / countColumns()) * height;
      if (top >= 0) scroller.scrollTop = clamp(scroller.scrollTop, top + height - scroller.clientHeight, top);
      draw();
    },
  };
}
