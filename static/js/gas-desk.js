// A grid of gas bids. While it holds something that is not registered, the page is not reloaded.
import "./form-grid.js";

const form = document.querySelector("form[data-grid]");
const sentBack = form.hasAttribute("data-unsaved");

function differs(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  return "saved" in field.dataset && field.value !== field.dataset.saved;
}

// Pasting and filling down change cells without an input event.
for (const name of ["input", "change", "paste", "keyup"]) {
  form.addEventListener(name, () => {
    form.toggleAttribute("data-unsaved", sentBack || [...form.elements].some(differs));
  });
}
