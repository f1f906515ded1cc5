// Tells the other tabs which organisation the browser acts for. The server refuses their forms
// in any case; this says so sooner, and keeps them from refreshing with another one's figures.
const dialog = document.getElementById("switched");
const { organisation, url, csrf } = dialog.dataset;
const tabs = new BroadcastChannel("organisation");
let outdated = false;

function learn(current) {
  outdated = current !== organisation;
  if (outdated) dialog.showModal();
  else dialog.close();
}
tabs.addEventListener("message", (event) => learn(event.data));
tabs.postMessage(organisation);

document.addEventListener("htmx:beforeRequest", (event) => {
  if (outdated) event.preventDefault();
});

dialog.querySelector("button").addEventListener("click", async () => {
  const body = new URLSearchParams({ organisation });
  const response = await fetch(url, { method: "POST", headers: { "X-CSRFToken": csrf }, body });
  if (response.status !== 204) return location.assign(url);
  tabs.postMessage(organisation);
  learn(organisation);
});
