// Starts the review's views, at the first doubt.

async function start() {
  fillHeading();
  startTabs();
  startEditing();
  startPlayer();
  startQueue();
  startInspector();
  startExporting();
  startKeys();
  const colours = await imageTrack(report.images[0]);
  startTimeline([colours, ...report.curves.map(curveTrack)], scrubbing());
  startStoryboard({
    colours,
    picture: (frame) => showPicture(element("canvas"), thumbnailAddress(frame)),
    go({ first }) {
      update({ tab: "player", selected: null });
      pauseAt(first);
    },
    joint: {
      label: (item, number) => `Join shots ${number - 1} and ${number}: remove ${nameOf(item)}`,
      use: (item) => decide("reject", item),
    },
  });
  update({ ...state });
  if (state.items.some(isOpenDoubt)) goToDoubt(1);
  requestAnimationFrame(() => (document.body.dataset.ready = true));
}

start();
