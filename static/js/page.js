// What every page does: the server's clock, countdowns, the small-screen menu and refreshing.
import { learn, serverNow } from "./server-time.js";

const URGENT_SECONDS = 60;
const daysText = document.querySelector("[data-days]").dataset.days;
const two = (number) => String(number).padStart(2, "0");

function remaining(seconds) {
  const days = Math.floor(seconds / 86400);
  const hours = Math.floor(seconds / 3600) % 24;
  const clock = `${two(Math.floor(seconds / 60) % 60)}:${two(seconds % 60)}`;
  if (days) return `${daysText.replace("{days}", days)} ${two(hours)}:${clock}`;
  return hours ? `${hours}:${clock}` : clock;
}

const clock = document.querySelector("[data-clock]");
const clockFormat = new Intl.DateTimeFormat("en-GB", {
  timeZone: clock.dataset.clock,
  timeStyle: "long",
});

function tick() {
  const now = serverNow();
  clock.textContent = clockFormat.format(now);
  for (const element of document.querySelectorAll("[data-countdown]")) {
    const left = (Number(element.dataset.countdown) - now) / 1000;
    element.textContent = left > 0 ? remaining(Math.floor(left)) : element.dataset.done;
    element.classList.toggle("urgent", left > 0 && left < URGENT_SECONDS);
  }
}
tick();
setInterval(tick, 200);

document.addEventListener("htmx:afterSwap", (event) => {
  const stamp = event.target.dataset?.serverTime;
  if (stamp) learn(stamp);
  tick();
});

// Reload when the page's subject has moved on, unless that would lose something typed.
document.addEventListener("page-outdated", () => {
  if (!document.querySelector("[data-unsaved]")) return location.reload();
  // While the auction goes on, what is typed can still be submitted, and no warning is due.
  const warn = () => (document.getElementById("outdated").hidden = !!document.querySelector(".gate[hx-get]"));
  setTimeout(warn, 100); // once the status strip has been replaced
});

// Menu sections stay as the user left them, but the page's own is always open.
for (const section of document.querySelectorAll("[data-section]")) {
  const key = `menu-section-${section.dataset.section}`;
  const kept = localStorage.getItem(key);
  if (kept) section.open = kept === "open";
  if (section.querySelector("[aria-current]")) section.open = true;
  section.firstElementChild.addEventListener("click", () => localStorage.setItem(key, section.open ? "shut" : "open"));
}
document.querySelector(".menu [aria-current]")?.scrollIntoView({ block: "nearest" });

const toggle = document.querySelector(".menu-toggle");
toggle.addEventListener("click", () => {
  toggle.ariaExpanded = String(toggle.ariaExpanded !== "true");
});

document.querySelector(".field.invalid :is(input, select, textarea)")?.focus();
