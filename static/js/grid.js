// A block of text cells that behaves like a spreadsheet: keys, selection, copy, paste, fill, undo.
// It knows nothing of bids. `cells` is a list of rows of <input> elements, which the owner builds.

const UNDO_DEPTH = 50;
const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export class Grid {
  // `widen(columns)` asks the owner for that many columns, and says whether it made them.
  constructor(table, { widen, onChange, onRefused }) {
    Object.assign(this, { table, widen, onChange, onRefused });
    this.cells = [];
    this.history = [];
    this.anchor = this.head = [0, 0];
    table.addEventListener("focusin", (event) => this.focused(event.target));
    table.addEventListener("keydown", (event) => this.key(event));
    table.addEventListener("beforeinput", () => this.startTyping());
    table.addEventListener("input", () => this.onChange());
    table.addEventListener("paste", (event) => this.paste(event));
    table.addEventListener("copy", (event) => this.copy(event));
    table.addEventListener("mousedown", (event) => this.point(event, event.shiftKey));
    table.addEventListener("mouseover", (event) => this.point(event, event.buttons === 1));
  }

  get values() {
    return this.cells.map((row) => row.map((input) => input.value));
  }

  set values(rows) {
    this.cells.forEach((row, r) => row.forEach((input, c) => (input.value = rows[r]?.[c] ?? "")));
  }

  place(input) {
    return input.dataset?.row ? [Number(input.dataset.row), Number(input.dataset.column)] : null;
  }

  get range() {
    const [rows, columns] = [0, 1].map((i) => [this.anchor[i], this.head[i]].sort((a, b) => a - b));
    return { top: rows[0], bottom: rows[1], left: columns[0], right: columns[1] };
  }

  get isBlock() {
    return String(this.anchor) !== String(this.head);
  }

  each({ top, bottom, left, right }, visit) {
    for (let r = top; r <= bottom; r++) for (let c = left; c <= right; c++) visit(this.cells[r][c], r, c);
  }

  select(anchor, head = anchor) {
    Object.assign(this, { anchor, head });
    for (const input of this.table.querySelectorAll(".selected")) input.classList.remove("selected");
    if (this.isBlock) this.each(this.range, (input) => input.classList.add("selected"));
  }

  focused(input) {
    if (!this.place(input)) return;
    this.typing = false;
    this.select(this.place(input));
    input.select();
  }

  point(event, extending) {
    const place = this.place(event.target);
    if (!place) return;
    if (extending && this.table.contains(document.activeElement)) {
      if (event.type === "mousedown") event.preventDefault();
      this.select(this.anchor, place);
    } else if (event.type === "mousedown") this.select(place);
  }

  key(event) {
    const input = event.target;
    if (!this.place(input)) return;
    const control = event.ctrlKey || event.metaKey;
    const key = event.key.toLowerCase();
    let move = MOVES[event.key];
    if (event.key === "Enter" && !control) move = [event.shiftKey ? -1 : 1, 0];
    if (move?.[1] && !event.shiftKey && !this.caretLeaves(input, move[1])) return;
    if (move) this.move(move, { extend: event.shiftKey && event.key !== "Enter", far: control });
    else if (input.readOnly) return;
    else if (control && key === "d") this.fillDown();
    else if (control && key === "z") this.undo();
    else if (this.isBlock && (key === "delete" || key === "backspace")) {
      this.change(() => this.each(this.range, (cell) => (cell.value = "")));
    } else return;
    event.preventDefault();
  }

  caretLeaves({ selectionStart, selectionEnd, value }, direction) {
    return direction < 0 ? selectionStart === 0 : selectionEnd === value.length;
  }

  move(step, { extend, far }) {
    const last = [this.cells.length - 1, this.cells[0].length - 1];
    const from = extend ? this.head : this.anchor;
    const to = from.map((at, i) => Math.max(0, Math.min(last[i], at + step[i] * (far ? last[i] : 1))));
    const cell = this.cells[to[0]][to[1]];
    if (extend) {
      this.select(this.anchor, to);
      cell.scrollIntoView({ block: "nearest", inline: "nearest" });
    } else {
      cell.focus();
      this.focused(cell);
    }
  }

  remember() {
    this.history = [...this.history.slice(-UNDO_DEPTH), this.values];
  }

  startTyping() {
    if (!this.typing) this.remember();
    this.typing = true;
    this.select(this.anchor); // typing edits one cell, and so must the next Backspace
  }

  change(edit) {
    this.remember();
    this.typing = false;
    edit();
    this.onChange();
  }

  undo() {
    if (!this.history.length) return;
    this.values = this.history.pop();
    this.typing = false;
    this.onChange();
  }

  fillDown() {
    const range = this.range;
    if (range.top === range.bottom) range.bottom = this.cells.length - 1;
    this.change(() => this.each(range, (cell, _r, c) => (cell.value = this.cells[range.top][c].value)));
  }

  copy(event) {
    if (!this.isBlock) return;
    const { top, bottom, left, right } = this.range;
    const rows = this.values.slice(top, bottom + 1).map((row) => row.slice(left, right + 1).join("\t"));
    event.clipboardData.setData("text/plain", rows.join("\r\n"));
    event.preventDefault();
  }

  paste(event) {
    const text = event.clipboardData.getData("text/plain");
    if (event.target.readOnly || !text || (!/[\t\r\n]/.test(text) && !this.isBlock)) return;
    event.preventDefault();
    const block = text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));
    const range = this.range;
    const width = block.reduce((most, row) => Math.max(most, row.length), 0);
    // One copied row is repeated through the selection, as in a spreadsheet.
    if (block.length > 1) range.bottom = range.top + block.length - 1;
    if (block.length > 1 || width > 1) range.right = range.left + width - 1;
    if (range.bottom >= this.cells.length || !this.widen(range.right + 1)) {
      return this.onRefused({ rows: block.length, columns: width });
    }
    this.change(() =>
      this.each(range, (cell, r, c) => {
        cell.value = (block[(r - range.top) % block.length][(c - range.left) % width] ?? "").trim();
      }),
    );
    this.cells[range.top][range.left].focus();
    this.cells[range.top][range.left].select();
    this.select([range.top, range.left], [range.bottom, range.right]);
  }
}
