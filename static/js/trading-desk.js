// The trading page: from the ladder to the ticket, and a warning when the prices are stale.
// The ladder and the orders are redrawn at any moment, so their buttons act through the document.
htmx.config.attributesToSettle = []; // copying a style attribute would break the content policy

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
    htmx.ajax("POST", data.post, { source: "#said", target: "#said" });
  } else if (data.amend) {
    if (ticket()) amend(data.amend);
    else document.querySelector(".floor a.button.primary")?.focus();
  } else if (data.take && ticket()) {
    take(data);
  }
});

// A failed order stays flagged until another request of the user's gets through.
const failed = new Set();
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  failed[detail.successful ? "delete" : "add"](detail.requestConfig.verb);
  document.getElementById("offline").hidden = !failed.size;
});
