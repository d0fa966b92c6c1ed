// What the page does without asking the server: sending files, keys, and the grid's marks.

const LARGEST_MESSAGE = 200_000; // letters; the page's socket takes 1 MB

async function send(content, name, work, role) {
  if (content.size > LARGEST_UPLOAD)
    return emitEvent("failed", `${name}: the file is larger than the limit of ${LARGEST_UPLOAD / 1e6} MB.`);
  document.body.ariaBusy = "true";
  try {
    const address = `/upload?${new URLSearchParams({ name, work })}`;
    const answer = await (await fetch(address, { method: "POST", body: content })).json();
    emitEvent(...(answer.error ? ["failed", answer.error] : ["arrived", { ...answer, role }]));
  } catch {
    emitEvent("failed", `${name} could not be read. If it is a folder, drop the file in it.`);
  } finally {
    document.body.ariaBusy = "false";
  }
}

const sendText = (text, work) => text.trim() && send(new Blob([text]), "pasted.txt", work);

Object.assign(window, {
  async sendChosen(input, work, role) {
    if (input.files[0]) await send(input.files[0], input.files[0].name, work, role);
    input.value = "";
  },
  sendPasted(event, work) {
    const text = event.clipboardData.getData("text");
    if (!event.target.value && text.trim().includes("\n")) sendText(text, work);
  },
  sendTyped(button, work) {
    const box = button.parentElement.querySelector("textarea");
    sendText(box.value, work) || box.focus();
  },
  arriveAt(address) {
    const isNew = address !== location.pathname + location.search;
    if (isNew) history.pushState(null, "", address);
    const stage = document.querySelector(".stage-of-work");
    if (isNew) stage.scrollTop = 0;
    if (document.activeElement === document.body)
      (stage.querySelector(".tile[aria-pressed=true]") ?? stage).focus({ preventScroll: true });
  },
});

addEventListener("popstate", () => location.reload());

// A file may be dropped anywhere. It joins the open work only where a screen asks for one.
addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.dataset.dropping = "true";
});
addEventListener("dragleave", () => delete document.body.dataset.dropping);
addEventListener("drop", (event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  delete document.body.dataset.dropping;
  send(file, file.name, document.querySelector(".intake")?.dataset.work ?? "");
});

addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.target.matches("input, textarea")) return;
  const key = event.key.toLowerCase();
  const id = key === "y" || (key === "z" && event.shiftKey) ? "redo" : key === "z" && "undo";
  const button = id && document.querySelector(`[data-shortcut=${id}]`);
  if (!button) return;
  event.preventDefault();
  button.click();
});

addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const items = [...(event.target.closest?.(".q-menu")?.querySelectorAll(".q-item") ?? [])];
  if (!step || !items.length) return;
  event.preventDefault();
  const at = items.indexOf(event.target);
  items.at(at < 0 ? Math.min(step, 0) : (at + step) % items.length).focus();
});

const lastCells = new WeakMap();
const mark = ({ data, colDef }) => data?.marks[colDef.field] ?? [];

window.gridRules = {
  classes: Object.fromEntries(
    ["wrong", "doubt", "changed", "further"].map((kind) => [kind, (cell) => mark(cell)[0] === kind]),
  ),
  tooltip: (cell) => mark(cell)[1],
  // A cell keeps all its digits, and shows six.
  brief: ({ value, colDef }) =>
    colDef.type && /^\d+\.\d{4,}$/.test(value) ? String(Number(Number(value).toPrecision(6))) : value,
  // Tab goes on to the next cell while one is being typed in, and otherwise leaves the grid.
  tab: ({ editing, nextCellPosition }) => (editing && nextCellPosition) || false,
  // Tab comes back to the cell that it left.
  remember: ({ api, rowIndex, column }) => column && lastCells.set(api, [rowIndex, column.getColId()]),
  enter({ api }) {
    const [row, column] = lastCells.get(api) ?? [0, "station"];
    api.setFocusedCell(Math.min(row, api.getDisplayedRowCount() - 1), column);
    return true;
  },

  show(grid, rowData, columnDefs) {
    const api = grid?.api;
    if (!api || api.isDestroyed()) return;
    api.updateGridOptions(columnDefs ? { columnDefs, rowData } : { rowData });
  },
  focus({ api }, row, column) {
    setTimeout(() => {
      api.ensureIndexVisible(row);
      api.ensureColumnVisible(column);
      api.setFocusedCell(row, column);
    }, 50); // after a menu that is closing has let go
  },
  // Pasting is a paid feature of the grid, so the text goes to the server.
  paste(event, emit) {
    const text = event.clipboardData.getData("text");
    if (event.target.matches("input") || !text) return;
    event.preventDefault();
    if (text.length < LARGEST_MESSAGE) emit(text);
    else emitEvent("failed", "These are too many cells. Paste them on the first page, as a table.");
  },
};
