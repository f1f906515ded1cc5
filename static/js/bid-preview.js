// The preview of a bid file: what was read, and how it differs from the registered set.
import { element, local, say } from "./bid-table.js";

const TONES = { added: "success", changed: "warning", removed: "error", unchanged: "" };

// Fills the dialog. `notes` go below the counts.
export function drawPreview(part, { words, slots }, name, { bids, changes }, notes) {
  const badge = (kind, text) => element("span", { className: `badge ${TONES[kind]}` }, text);
  const count = (kind) => changes.filter(({ change }) => change === kind).length;
  const read = say(words.previewRead, { count: bids.length, slots: new Set(bids.map((bid) => bid.slot)).size });
  part("preview-title").textContent = say(words.previewTitle, { name });
  part("preview-summary").replaceChildren(
    element("p", {}, read),
    element("p", { className: "actions" }, ...Object.keys(TONES).map((kind) => badge(kind, `${words[kind]}: ${count(kind)}`))),
    ...notes,
  );

  const side = (bid) => element("td", { className: "num" }, bid ? `${bid.quantity} @ ${local(bid.price)}` : "–");
  const row = ({ change, before, after }) => {
    const { slot } = after ?? before;
    const place = element("td", { className: "nowrap" }, `${slot} · ${slots[slot - 1].label}`);
    return element("tr", {}, place, element("td", {}, badge(change, words[change])), side(before), side(after));
  };
  const all = part("preview-all");
  all.checked = count("unchanged") === changes.length;
  all.onchange = () => {
    const rows = document.createDocumentFragment();
    for (const each of changes) if (all.checked || each.change !== "unchanged") rows.append(row(each));
    part("preview-rows").replaceChildren(rows);
  };
  all.onchange();
}
