// Sentences for the juror. Each is set as text, since it may quote a wallet or a case.

// A failure that is written for her. `wayOn` is a label and a function that offers a remedy.
export class Problem extends Error {
  constructor(sentence, wayOn) {
    super(sentence);
    this.wayOn = wayOn;
  }
}

export function button(label, act, className = "quiet") {
  const element = Object.assign(document.createElement("button"), { type: "button", className });
  element.append(label);
  element.addEventListener("click", act);
  return element;
}

// `tone` is "busy", "good" or "bad". With no sentence, the notice goes away.
export function say(sentence, tone, wayOn, place = "message") {
  const region = document.getElementById(place);
  if (!sentence) return region.replaceChildren();
  if (region.querySelector("p")?.textContent === sentence) return;
  const notice = Object.assign(document.createElement("div"), { className: `notice ${tone}` });
  notice.append(Object.assign(document.createElement("p"), { textContent: sentence }));
  if (wayOn) notice.append(button(...wayOn));
  const dismiss = button("×", () => notice.remove(), "dismiss");
  dismiss.setAttribute("aria-label", "Dismiss");
  notice.append(dismiss);
  region.replaceChildren(notice);
  if (tone === "good") setTimeout(() => notice.remove(), 12_000);
}
