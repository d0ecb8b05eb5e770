// The dialog from which each format is downloaded.

// What people who correct by eye want most comes first.
const FIRST_FORMATS = ["edl", "fcpxml", "fcp7", "otio", "labels", "json", "csv", "shots-csv"];

function download(name, text) {
  const link = element("a", { href: URL.createObjectURL(new Blob([text])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function exportAs(format) {
  const note = (text, warnings = []) => {
    const lines = warnings.map((warning) => element("p", { className: "warning" }, `${capitalised(warning)}.`));
    byId("export-notes").replaceChildren(element("p", {}, text), ...lines);
  };
  note(`Making ${format}…`);
  await lastEdit;
  const options = { timecode: byId("timecode").value.trim(), reel: byId("reel").value.trim() };
  try {
    const response = await ask("export", { format, revision: state.revision, ...options });
    const { name, text, warnings } = await response.json();
    download(name, text);
    note(`Downloaded ${name}.`, warnings);
  } catch (error) {
    note("Nothing was exported.", [error.message]);
  }
}

function startExporting() {
  const place = ({ name }) => (FIRST_FORMATS.includes(name) ? FIRST_FORMATS.indexOf(name) : FIRST_FORMATS.length);
  for (const { name, extension, summary } of [...report.formats].sort((one, other) => place(one) - place(other))) {
    const parts = [element("b", {}, name), element("span", {}, extension), element("small", {}, summary)];
    const button = element("button", { onclick: () => exportAs(name) }, ...parts);
    button.dataset.format = name;
    byId("formats").append(button);
  }
  byId("formats").firstChild.autofocus = true;
  watch(["items"], () => {
    const shots = counted(state.items.filter(({ separates }) => separates).length + 1, "shot");
    const open = state.items.filter(isOpenDoubt).length;
    byId("shots").value = shots;
    byId("export-state").value = open ? `${shots} · ${counted(open, "doubt")} not judged yet` : shots;
  });
}
