// The trading page: from the ladder to the ticket, and a warning when the prices are stale.
// The ladder and the orders are redrawn at any moment, so their buttons act through the document.
htmx.config.attributesToSettle = []; // copying a style attribute would break the content policy
htmx.config.timeout = 30_000; // or a request that hangs would hold up the ticket for good

const ticket = () => document.getElementById("ticket");
const show = (url) => htmx.ajax("GET", url, { target: "#ticket", swap: "outerHTML" });

async function take({ take: side, price, quantity }) {
  const isAmending = "amending" in ticket().dataset;
  if (ticket().elements.ticket) {
    // An order under review must not change behind its summary.
    if (isAmending) return;
    await show(ticket().dataset.blank);
  }
  const fields = ticket().elements;
  fields.price.value = price;
  if (!isAmending) {
    fields.side.value = side;
    fields.quantity.value = quantity;
  }
  fields.quantity.focus();
  fields.quantity.select();
}

async function amend(url) {
  await show(url);
  ticket().elements.price.focus();
  ticket().elements.price.select();
}

document.addEventListener("click", (event) => {
  const data = event.target.closest("button")?.dataset ?? {};
  if (data.post && (!data.confirm || confirm(data.confirm))) {
    // These queue behind each other, and the warning below reports a failure.
    htmx.ajax("POST", data.post, { source: "#said", target: "#said" }).catch(() => {});
  } else if (data.amend) {
    if (ticket()) amend(data.amend);
    else document.querySelector(".floor a.button.primary")?.focus();
  } else if (data.take && ticket()) {
    take(data);
  }
});

// A button that is redrawn between press and release gets no click. The next poll catches up.
document.addEventListener("htmx:beforeSwap", (event) => {
  const isPressing = document.querySelector("button:active, a:active");
  if (event.detail.target.id === "poll" && isPressing) event.detail.shouldSwap = false;
});

// A failed order stays flagged until another request of the user's gets through.
const failed = new Set();
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  const { verb } = detail.requestConfig;
  const warning = document.getElementById("offline");
  failed[detail.successful ? "delete" : "add"](verb);
  warning.hidden = !failed.size;
  if (verb === "post" && !detail.successful) warning.scrollIntoView({ block: "center" });
});
