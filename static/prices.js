// Makes the price editor behave like a spreadsheet: paste a table, move with the keys, see each change.
(() => {
  const form = document.getElementById("prices");
  const MOST_TIERS = 12;
  const MOST_ROWS = 500;
  let isUnsaved = form.hasAttribute("data-unsaved");

  const figure = (text) => (/^\$?[\d,]*\.?\d+$/.test(text.trim()) ? Number(text.replace(/[$,]/g, "")) : NaN);
  const boxesBeside = (input) => [...input.closest("tr").querySelectorAll("td input")];

  function showChange(input) {
    const note = input.parentElement.querySelector("[data-was]");
    if (!note) return;
    const change = 100 * (figure(input.value) / figure(note.dataset.was) - 1);
    const signed = `${change > 0 ? "+" : "−"}${Math.abs(change).toFixed(1)}%`;
    note.querySelector("[data-change]").textContent = change && isFinite(change) ? ` (${signed})` : "";
  }

  // An empty box shows the figure that it keeps from the step before.
  function showKept(input) {
    const boxes = boxesBeside(input);
    for (let step = boxes.indexOf(input); step < boxes.length; step++) {
      boxes[step].parentElement.querySelector("[data-percent]")?.remove();
      if (boxes[step + 1]) boxes[step + 1].placeholder = boxes[step].value || boxes[step].placeholder;
    }
  }

  function addBox(table, row, like) {
    const column = row.cells.length;
    const input = row.insertCell().appendChild(like.querySelector("input").cloneNode());
    for (const name of ["value", "aria-invalid", "aria-describedby", "class", "data-edited"]) {
      input.removeAttribute(name);
    }
    Object.assign(input, { value: "", name: `${table.dataset.key}.${row.sectionRowIndex}.${column}` });
    const charge = table.closest("section").querySelector("h2").textContent;
    input.ariaLabel = `${charge}, ${row.sectionRowIndex + 1}, ${table.tHead.rows[0].cells[column].textContent}`;
    // If the draft is gone by the time that it is saved, what was typed is handed back under this label.
    const opened = JSON.parse(form.elements.opened.value);
    opened.labels[input.name] = input.ariaLabel;
    form.elements.opened.value = JSON.stringify(opened);
  }

  // A schedule's grid always has room for one more tier and one more row.
  function grow(table, cell) {
    const [head, body, keys] = [table.tHead.rows[0], table.tBodies[0], Number(table.dataset.keys)];
    const isLastTier = cell.cellIndex >= head.cells.length - 2;
    if ("tiers" in table.dataset && isLastTier && head.cells.length < keys + 2 * MOST_TIERS) {
      for (const like of [...head.cells].slice(-2)) {
        head.appendChild(like.cloneNode()).textContent = like.textContent.replace(/\d+/, (tier) => Number(tier) + 1);
        for (const row of body.rows) addBox(table, row, row.lastElementChild);
      }
    }
    if (keys && cell.parentElement === body.lastElementChild && body.rows.length < MOST_ROWS) {
      const row = body.insertRow();
      for (const like of body.rows[0].cells) addBox(table, row, like);
    }
  }

  // The server reads a pasted table, as it does an uploaded one, and shows it before it is used.
  form.addEventListener("paste", (event) => {
    const [input, text] = [event.target, event.clipboardData.getData("text/plain")];
    if (!input.closest(".grid") || input.readOnly || !/[\t\r\n]/.test(text.trim())) return;
    event.preventDefault();
    if (!input.closest(".figures") && /^[\d\t%./ -]+$/.test(text.trim())) {
      const [boxes, cells] = [boxesBeside(input), text.replace(/[\r\n]+$/, "").split("\t")];
      boxes.slice(boxes.indexOf(input)).forEach((box, step) => (box.value = cells[step] ?? box.value));
      return;
    }
    form.elements.pasted.value = text;
    form.elements.anchor.value = input.list ? boxesBeside(input).find((box) => !box.list).name : input.name;
    form.requestSubmit(form.querySelector("[value=read]"));
  });

  form.addEventListener("input", ({ target }) => {
    if (!target.closest(".grid") || !target.name) return;
    isUnsaved = true;
    target.toggleAttribute("data-edited", true);
    showChange(target);
    if (target.closest(".years .figures td")) showKept(target);
    const table = target.closest("[data-key]");
    if (table && target.value) grow(table, target.closest("td"));
  });

  form.addEventListener("keydown", (event) => {
    const step = { Enter: event.shiftKey ? -1 : 1, ArrowDown: 1, ArrowUp: -1 } [event.key];
    const cell = event.target.closest(".grid td");
    if (!cell || !step || (event.target.list && event.key !== "Enter")) return;
    event.preventDefault();
    const column = [...cell.closest("table").rows].map((row) => row.cells[cell.cellIndex]?.querySelector("input"));
    const boxes = column.filter((box) => box?.offsetParent);
    const next = boxes[boxes.indexOf(event.target) + step];
    next?.focus();
    next?.select();
  });

  form.addEventListener("submit", () => (isUnsaved = false));
  addEventListener("beforeunload", (event) => isUnsaved && event.preventDefault());
  form.querySelectorAll(".grid input").forEach(showChange);
  form.querySelector("[aria-invalid]")?.focus();
})();
