// The bid panel: it checks, confirms and submits the grid through the API, as any program would.
import { drawPreview } from "./bid-preview.js";
import { BidTable, element, say } from "./bid-table.js";
import { serverNow } from "./server-time.js";

const CHECK_AFTER_MS = 500;
const PATIENCE_MS = 6000; // for one try. A stalled connection must not outlast the gate
const desk = document.getElementById("bid-desk");
const settings = JSON.parse(document.getElementById("bid-desk-data").textContent);
const { words } = settings;
const part = (role) => desk.querySelector(`[data-role="${role}"]`);
const button = (action) => desk.querySelector(`[data-action="${action}"]`);
const fill = part("fill");

let version = settings.version;
let registered; // the cells' texts in the set that stands
let edits = 0; // counts changes, so that the answer to an older check is dropped
let checkTimer;
let busy = false;
let overwrites = ""; // a colleague's receipt, while submitting what is typed would replace it

const table = new BidTable(part("grid"), settings, {
  onChange: changed,
  onRefused: (size) => show("error", say(words.pasteTooLarge, size)),
  onWiden(pairs) {
    while (fill && fill.bid.length < pairs) fill.bid.add(new Option(fill.bid.length + 1));
    if (fill) button("add-bid").disabled = pairs >= settings.mostPerSlot;
  },
});

function money(amount) {
  const format = new Intl.NumberFormat(document.documentElement.lang, { minimumFractionDigits: 2, useGrouping: "always" });
  return `${format.format(amount)}\u00a0${settings.currency}`;
}

function show(tone, text, lines = []) {
  const list = element("ul", {}, ...lines.map((line) => element("li", {}, line)));
  const alert = element("div", { className: `alert ${tone}` }, text, lines.length ? list : "");
  part("feedback").replaceChildren(alert);
  part("feedback").hidden = !text;
}

function showFaults(text, faults, cells = []) {
  show("error", text, faults.map((fault) => fault.message));
  return table.mark(faults, cells);
}

function showState(detail = "") {
  const unsaved = table.compare(registered);
  desk.toggleAttribute("data-unsaved", unsaved);
  if (!fill) return;
  const hasBids = registered.some((row) => row.some(Boolean));
  const badge = unsaved ? ["pending", words.unsaved] : hasBids ? ["active", words.registered] : ["", words.none];
  part("state").replaceChildren(element("span", { className: `badge ${badge[0]}` }, badge[1]), ` ${detail}`);
  // Withdrawing nothing is how a bidder keeps its default bids out of one auction.
  const awaitsDefaults = !version && document.querySelector("[data-default-bids]");
  button("withdraw").disabled = !hasBids && !awaitsDefaults;
}

// Resolves to the answer's body with `ok`. A lost answer is asked for again under the same key.
async function call(method, url, body, { tries = 2 } = {}) {
  const headers = { "X-CSRFToken": desk.dataset.csrf, "X-Page-Language": document.documentElement.lang };
  if (method === "PUT") headers["Idempotency-Key"] = crypto.getRandomValues(new Uint32Array(4)).join("-");
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const patience = body instanceof FormData ? 5 * PATIENCE_MS : PATIENCE_MS;
  while (tries--) {
    try {
      const response = await fetch(url, { method, headers, body, signal: AbortSignal.timeout(patience) });
      if (response.status === 401) return { ok: false, detail: words.signedOut, errors: [] };
      if (response.status < 500) return { ...(await response.json()), ok: response.ok };
    } catch {
      // No answer. Try again, if tries are left.
    }
    if (tries) await new Promise((resolve) => setTimeout(resolve, 400));
  }
  return { ok: false, detail: words.noAnswer, errors: [] };
}

// The server's view of the grid, with the faults that only this page can see put in.
async function check() {
  const { bids, cells, faults } = table.read();
  const answer = await call("POST", settings.checkUrl, { bids });
  const seen = (error) => faults.some((f) => f.index === error.index && f.field === error.field);
  return { ...answer, sent: bids, cells, errors: [...faults, ...answer.errors.filter((e) => !seen(e))] };
}

function changed() {
  const edit = ++edits;
  showState();
  clearTimeout(checkTimer);
  checkTimer = setTimeout(async () => {
    const answer = await check();
    if (edit !== edits || !answer.ok) return;
    // A pair that is half typed is no fault yet.
    const typing = (error) => Object.values(answer.cells[error.index] ?? {}).includes(document.activeElement);
    const errors = answer.errors.filter((error) => error.code !== "required" || !typing(error));
    showFaults(errors.length ? words.correct : "", errors, answer.cells);
    if (answer.errors.length) return;
    showState(wouldCost(answer));
    if (answer.warnings.length) show("warning", answer.warnings[0].message);
  }, CHECK_AFTER_MS);
}

// Resolves to the value of the button that closed the dialog.
function ask(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

async function confirmed(title, ...content) {
  part("confirm-title").textContent = title;
  part("confirm-body").replaceChildren(...content);
  return (await ask(part("confirm"))) === "yes";
}

const warning = (text) => element("p", { className: "alert warning" }, text);
const wouldCost = (answer) => say(words.wouldCost, { amount: money(answer.obligation), limit: money(answer.limit) });

async function submit() {
  const answer = await check();
  if (!answer.ok || answer.errors.length) {
    return showFaults(answer.ok ? words.refused : answer.detail, answer.errors, answer.cells)?.focus();
  }
  if (!answer.sent.length) return button("withdraw").disabled || !version ? show("info", words.empty) : withdraw();
  const facts = [
    [words.count, answer.sent.length],
    [words.obligation, money(answer.obligation)],
    [words.limit, money(answer.limit)],
  ].flatMap(([name, value]) => [element("dt", {}, name), element("dd", { className: "num" }, value)]);
  const agreed = await confirmed(
    words.submitTitle,
    element("dl", { className: "facts" }, ...facts),
    ...answer.warnings.map(({ message }) => warning(message)),
    overwrites ? warning(say(words.overwrites, { receipt: overwrites })) : "",
    element("p", { className: "muted" }, words.binding),
  );
  if (agreed) await register(answer.sent, answer.bids, answer.cells);
}

async function withdraw() {
  if (await confirmed(words.withdrawTitle, element("p", {}, words.withdrawText))) await register([], []);
}

// `asRead` is `bids` in the server's plain form, which the grid shows once they are registered.
async function register(bids, asRead, cells) {
  const edit = edits;
  show("info", words.sending);
  const answer = await call("PUT", settings.bidsUrl, { bids, replaces: version }, { tries: 3 });
  document.body.dispatchEvent(new Event("bids-registered"));
  if (answer.code === "stale_version") return show("error", answer.detail), offerNewer();
  if (!answer.ok) return showFaults(answer.detail, answer.errors, cells)?.focus();
  adopt(answer.version, asRead, { keepTyping: edit !== edits });
  const text = say(bids.length ? words.receipt : words.withdrawn, answer);
  show(answer.warnings.length ? "warning" : "success", text, answer.warnings.map((w) => w.message));
}

function adopt(newVersion, bids, { keepTyping = false } = {}) {
  version = newVersion;
  overwrites = "";
  part("conflict").hidden = true;
  registered = table.layOut(bids);
  if (!keepTyping) {
    table.grid.remember();
    table.grid.values = registered;
    table.mark([], []);
  }
  showState();
}

// A colleague or a program has registered other bids. They replace the grid only if it is untouched.
async function offerNewer() {
  const newer = await call("GET", settings.bidsUrl);
  if (!newer.ok || newer.version <= version) return;
  const keepTyping = desk.hasAttribute("data-unsaved");
  adopt(newer.version, newer.bids, { keepTyping });
  if (!keepTyping) return show("info", say(words.updated, newer));
  overwrites = newer.receipt;
  const load = element("button", { className: "button small", type: "button" }, words.loadNewer);
  load.addEventListener("click", () => (adopt(newer.version, newer.bids), show("", "")));
  part("conflict").replaceChildren(element("div", { className: "alert warning" }, say(words.conflict, newer), " ", load));
  part("conflict").hidden = false;
}

async function loadFile(input) {
  const body = new FormData();
  body.append("file", input.files[0]);
  const { name } = input.files[0];
  const answer = await call("POST", settings.checkUrl, body);
  input.value = "";
  if (!answer.ok || answer.errors.length) {
    const lines = answer.errors.length ? answer.errors.map((e) => e.message) : [answer.detail];
    return show("error", say(words.fileRefused, { name }), lines);
  }
  if (!settings.editable) return;
  show("", "");
  const warnings = answer.warnings.map(({ message }) => message);
  if (desk.hasAttribute("data-unsaved")) warnings.push(words.replacesTyping);
  const terms = element("p", { className: "muted" }, `${wouldCost(answer)} ${words.binding}`);
  drawPreview(part, settings, name, answer, [...warnings.map(warning), terms]);
  const choice = await ask(part("preview"));
  if (choice !== "submit" && choice !== "edit") return;
  // Into the grid either way, so that a refused submission loses nothing.
  const rows = table.layOut(answer.bids);
  table.grid.change(() => (table.grid.values = rows));
  clearTimeout(checkTimer);
  table.mark([], []);
  if (choice === "edit") return show("info", say(words.fileLoaded, { name }));
  version = answer.version; // the set that the preview compared with
  await register(answer.bids, answer.bids);
}

function fillRange(event) {
  event.preventDefault();
  const [top, bottom] = [fill.from.selectedIndex, fill.to.selectedIndex].sort((a, b) => a - b);
  const left = fill.bid.selectedIndex * 2;
  const texts = [fill.price.value, fill.quantity.value];
  const range = { top, bottom, left, right: left + 1 };
  table.grid.change(() => table.grid.each(range, (cell, _r, c) => (cell.value = texts[c - left])));
  table.grid.cells[top][left].scrollIntoView({ block: "nearest" });
}

const oneAtATime = (action) => async () => {
  if (busy || !settings.editable) return;
  busy = desk.ariaBusy = true;
  edits++;
  clearTimeout(checkTimer);
  await action().finally(() => (busy = desk.ariaBusy = false));
};

function freezeAtGate() {
  if (serverNow() < settings.closesAt) return void setTimeout(freezeAtGate, 200);
  table.freeze();
  for (const dialog of desk.querySelectorAll("dialog[open]")) dialog.close();
  for (const control of desk.querySelectorAll("[data-editing]")) control.hidden = true;
}

adopt(version, settings.bids);
table.grid.history = [];
document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "standing" && !busy && Number(target.dataset.version) > version) offerNewer();
});

if (fill) {
  for (const select of [fill.from, fill.to]) {
    select.append(...settings.slots.map(({ label }, index) => new Option(`${index + 1} · ${label}`)));
  }
  fill.to.selectedIndex = settings.slots.length - 1;
  fill.addEventListener("submit", fillRange);
  part("file").addEventListener("change", ({ target }) => target.files.length && oneAtATime(() => loadFile(target))());
  button("fill-down").addEventListener("click", () => table.grid.fillDown());
  button("undo").addEventListener("click", () => table.grid.undo());
  button("add-bid").addEventListener("click", () => table.widen(table.pairs + 1));
  button("submit").addEventListener("click", oneAtATime(submit));
  button("withdraw").addEventListener("click", oneAtATime(withdraw));
  desk.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) oneAtATime(submit)();
  });
  addEventListener("beforeunload", (event) => {
    if (settings.editable && desk.hasAttribute("data-unsaved")) event.preventDefault();
  });
  if (settings.closesAt) freezeAtGate();
}
