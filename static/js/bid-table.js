// The bid grid's table: a row for each slot, with price and quantity pairs across.
import { Grid } from "./grid.js";

const FIRST_PAIRS = 3;

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export const say = (text, values = {}) => text.replace(/\{(\w+)\}/g, (_, name) => values[name]);

// A price as the API gives it, with the decimal mark of the page's language.
const DECIMAL_MARK = (0.5).toLocaleString(document.documentElement.lang)[1];
export const local = (price) => price.replace(".", DECIMAL_MARK);

// A number as typed or pasted, in the form that the API takes. Null if it could mean two things.
function plain(text) {
  const bare = text.replace(/^(€|EUR)|(€|EUR)(\/MWh)?$|MW$/gi, "").trim();
  if (/^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(bare)) return null; // 1,250 and 1.250
  const grouped = bare.match(/^(\d{1,3}(?:([.,'’\s])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/);
  if (grouped && !bare.startsWith("0")) return `${grouped[1].replace(/\D/g, "")}.${grouped[3] ?? 0}`;
  return bare.replace(",", ".").replace(/^\./, "0.");
}

export class BidTable {
  constructor(table, settings, handlers) {
    Object.assign(this, { table, settings, words: settings.words, pairs: 0 });
    this.grid = new Grid(table, { ...handlers, widen: (columns) => this.widen(Math.ceil(columns / 2)) });
    this.onWiden = handlers.onWiden;
    this.build();
    this.widen(Math.min(FIRST_PAIRS, settings.mostPerSlot));
  }

  build() {
    const heading = (text, className = "num") => element("th", { className, rowSpan: 2, scope: "col" }, text);
    const { slot, offered, total } = this.words;
    const hasOffer = this.settings.slots[0].offered !== null;
    this.headRows = [element("tr", {}, heading(slot, ""), hasOffer ? heading(offered) : "", heading(total)), element("tr")];
    this.rows = this.settings.slots.map(({ label, offered }, index) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, element("span", {}, index + 1), label),
        hasOffer ? element("td", { className: "num muted" }, offered) : "",
        element("td", { className: "num total" }),
      ),
    );
    this.grid.cells = this.rows.map(() => []);
    this.table.append(element("thead", {}, ...this.headRows), element("tbody", {}, ...this.rows));
  }

  widen(pairs) {
    if (pairs > this.settings.mostPerSlot) return false;
    while (this.pairs < pairs) this.addPair(++this.pairs);
    this.onWiden(this.pairs);
    return true;
  }

  addPair(bid) {
    const [upper, lower] = this.headRows;
    upper.lastChild.before(element("th", { colSpan: 2, scope: "colgroup" }, say(this.words.bid, { bid })));
    for (const unit of [`${this.settings.currency}/MWh`, "MW"]) {
      lower.append(element("th", { className: "num", scope: "col" }, unit));
    }
    this.rows.forEach((row, r) => {
      for (const field of ["price", "quantity"]) {
        const input = element("input", {
          inputMode: "decimal",
          autocomplete: "off",
          size: 1,
          readOnly: !this.settings.editable,
          ariaLabel: say(this.words[field], { slot: r + 1, bid }),
        });
        Object.assign(input.dataset, { row: r, column: this.grid.cells[r].length });
        this.grid.cells[r].push(input);
        row.lastChild.before(element("td", { className: `cell ${field}` }, input));
      }
    });
  }

  // Cell texts for bids as the API gives them.
  layOut(bids) {
    const rows = this.rows.map(() => []);
    for (const { slot, price, quantity } of bids) rows[slot - 1].push(local(price), String(quantity));
    this.widen(Math.min(this.settings.mostPerSlot, Math.max(...rows.map((row) => row.length / 2))));
    return rows;
  }

  // The filled pairs as bids, each with its cells, and the faults that only this page can see.
  read() {
    const bids = [], cells = [], faults = [];
    this.grid.cells.forEach((row, r) => {
      for (let c = 0; c < row.length; c += 2) {
        const pair = { price: row[c], quantity: row[c + 1] };
        if (!pair.price.value.trim() && !pair.quantity.value.trim()) continue;
        const bid = { slot: r + 1 };
        for (const [field, { value }] of Object.entries(pair)) {
          bid[field] = plain(value.trim());
          if (bid[field] !== null) continue;
          const message = say(this.words.ambiguous, { slot: r + 1, value });
          faults.push({ field, slot: r + 1, index: bids.length, message });
        }
        bids.push(bid);
        cells.push(pair);
      }
    });
    return { bids, cells, faults };
  }

  // Mark what differs from the registered cells, total each row, and say whether anything differs.
  compare(registered) {
    let differs = false;
    this.grid.cells.forEach((row, r) => {
      let total = 0;
      row.forEach((input, c) => {
        const changed = input.value !== (registered[r][c] ?? "");
        input.classList.toggle("changed", changed);
        differs ||= changed;
        if (c % 2) total += Number(plain(input.value.trim())) || 0;
      });
      const cell = this.rows[r].lastChild;
      cell.textContent = total || "";
      cell.classList.toggle("over", total > (this.settings.slots[r].offered ?? Infinity));
    });
    return differs;
  }

  // Show each fault at its cell. Returns the first such cell.
  mark(faults, cells) {
    for (const input of this.table.querySelectorAll("[aria-invalid]")) {
      Object.assign(input, { ariaInvalid: null, title: "" });
    }
    const inRow = (slot) => (this.grid.cells[slot - 1] ?? []).filter((input, c) => c % 2 && input.value);
    const marked = faults.flatMap(({ index, field, slot, message }) => {
      const inputs = index === undefined ? inRow(slot) : [cells[index]?.[field]].filter(Boolean);
      return inputs.map((input) => Object.assign(input, { ariaInvalid: "true", title: message }));
    });
    return marked[0];
  }

  freeze() {
    this.settings.editable = false;
    for (const input of this.grid.cells.flat()) input.readOnly = true;
  }
}
