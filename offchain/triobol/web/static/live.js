// Keeps the page current. The server renders it afresh, and only what differs is changed, so that
// her focus, her choice and the folds that she opened all stay.

import { say } from "./notices.js";

const BACKGROUND_SECONDS = 300;

const page = document.getElementById("page");
const clock = new Intl.DateTimeFormat(undefined, {
  weekday: "short",
  day: "numeric",
  month: "short",
  hour: "numeric",
  minute: "2-digit",
  timeZoneName: "short",
});

let timer;
let hurriedFor = 0;
let latest = 0;

function localise(root) {
  for (const time of root.querySelectorAll("time")) time.textContent = clock.format(new Date(time.dateTime));
}

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const unmatched = [...old.childNodes];
  const children = [...fresh.childNodes].map((child) => {
    const index = unmatched.findIndex((each) => each.nodeName === child.nodeName && each.id === child.id);
    if (index < 0) return child;
    const [kept] = unmatched.splice(index, 1);
    morph(kept, child);
    return kept;
  });
  for (const child of unmatched) child.remove();
  // Text is placed around the elements, because moving an element would take its focus away.
  const place = (nodes, present) =>
    nodes.forEach((node, index) => present[index] === node || old.insertBefore(node, present[index] ?? null));
  const elements = children.filter((child) => child.nodeType === Node.ELEMENT_NODE);
  place(elements, old.children);
  let next = null;
  for (const child of children.reverse()) {
    const isPlaced = child.parentNode === old && child.nextSibling === next;
    if (child.nodeType !== Node.ELEMENT_NODE && !isPlaced) old.insertBefore(child, next);
    next = child;
  }
}

function schedule(pace) {
  clearTimeout(timer);
  if (!pace) return;
  hurriedFor = pace === "soon" ? hurriedFor + 1 : 0;
  const seconds = pace === "soon" ? Math.min(0.25 * hurriedFor, 5) : Number(pace);
  // A juror's tab goes on slowly in the background, so that its title can say that a vote is due.
  if (document.hidden && !page.dataset.juror) return;
  timer = setTimeout(refresh, 1000 * (document.hidden ? BACKGROUND_SECONDS : seconds));
}

// Resolves to whether the page now shows the chain as it is.
export async function refresh() {
  const turn = ++latest;
  let trouble = "The server is not answering. Start it again.";
  try {
    const reply = await fetch(location.href);
    const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
    if (turn < latest) return reply.ok;
    if (reply.status !== 503) {
      localise(fresh);
      morph(page, fresh.getElementById("page"));
      document.title = fresh.title;
      say(null, null, null, "connection");
      schedule(page.dataset.refresh);
      return reply.ok;
    }
    trouble = "The node is not answering. If a deadline is near, use `triobol juror` with another node.";
  } catch {
    // Said below.
  }
  if (!document.getElementById("problem")) {
    say(`${trouble} What you see may be out of date.`, "bad", ["Try now", refresh], "connection");
  }
  schedule("5");
  return false;
}

localise(page);
schedule(page.dataset.refresh);
document.addEventListener("visibilitychange", () => document.hidden || !page.dataset.refresh || refresh());
