// Makes the cells of a `<form data-grid>` behave like a spreadsheet. The server checks them.
// A cell's `data-saved` is what stands, and its `data-most` the most that it may hold.
import { Grid } from "./grid.js";

const form = document.querySelector("form[data-grid]");
const rows = [...(form?.querySelectorAll("tbody tr") ?? [])];
const cells = rows.map((row) => [...row.querySelectorAll("input")]).filter((row) => row.length);

function mark(cell) {
  const { saved, most } = cell.dataset;
  cell.classList.toggle("changed", cell.value !== saved);
  if (most) cell.ariaInvalid = String(Number(cell.value) > Number(most));
}

if (cells.length) {
  const refused = form.querySelector("[data-refused]");
  const grid = new Grid(form.querySelector("table"), {
    widen: (columns) => columns <= cells[0].length,
    onRefused: () => (refused.hidden = false),
    onChange: () => {
      refused.hidden = true;
      cells.flat().forEach(mark);
    },
  });
  grid.cells = cells;
  cells.forEach((line, row) => line.forEach((cell, column) => Object.assign(cell.dataset, { row, column })));
  form.querySelector('[aria-invalid="true"]')?.focus();

  form.querySelector("[data-fill]")?.addEventListener("click", () => {
    grid.change(() => cells.flat().forEach((cell) => (cell.value = cell.dataset.most)));
  });
  // A large grid travels as one field, since a request may have only so many.
  form.addEventListener("submit", () => {
    if (form.elements.cells) form.elements.cells.value = JSON.stringify(grid.values);
  });
}
