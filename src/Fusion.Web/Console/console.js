// @ts-check
// Keeps the page current. The server draws every view; this asks for it again and patches what differs,
// so focus, scrolling and typing are left alone.
import { takeCorrections } from "./mend.js";
import { element, takeFiles } from "./send.js";

const SHORTEST_WAIT_MS = 1500;
const LONGEST_REQUEST_MS = 40000;
/** A page waits this many times as long as its last answer took, so that a console never loads a busy service. */
const REST = 4;

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const [view, link, offline, pause] = ["view", "link", "offline", "pause"].map(byId);
let paused = false;
let timer = 0;
let heard = new Date();
let request = new AbortController();

/** Makes a node like another. @param {Node} old @param {Node} fresh */
function patch(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (!(old instanceof Element && fresh instanceof Element && old.nodeName === fresh.nodeName)) {
    old.parentNode?.replaceChild(fresh, old);
    return;
  }

  // A list that may be open is not changed under the pointer, nor one whose choice is the page's own.
  if (old instanceof HTMLSelectElement && (old === document.activeElement || "own" in old.dataset)) return;
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const chosen = fresh instanceof HTMLSelectElement ? fresh.value : "";
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  freshes.forEach((child, i) => (i < olds.length ? patch(olds[i], child) : old.append(child)));
  olds.slice(freshes.length).forEach(child => child.remove());
  if (old instanceof HTMLSelectElement) old.value = chosen;
  if (old instanceof HTMLInputElement && old.type === "text" && old !== document.activeElement)
    old.value = old.defaultValue;
}

/** @param {string} text @param {string} tone */
function say(text, tone) {
  if (link.textContent !== text) link.textContent = text;
  link.className = `badge ${tone}`;
}

/** Asking again cannot help, so it stops. Loading the page makes the browser ask for the token. */
function signedOut() {
  const again = Object.assign(element("a", "", "Sign in again"), { href: location.pathname + location.search });
  const when = heard.toISOString().slice(11, 19);
  const why = `The service no longer accepts your token: it may have been changed. What you see is from ${when} UTC. `;
  offline.replaceChildren(why, again, ", with the new token as the password.");
  offline.hidden = false;
  view.removeAttribute("aria-busy");
  say("Signed out", "bad");
}

/** Shows a new page of a list from its top. The pager stays in sight, and keeps the focus. @param {string} pressed */
function turned(pressed) {
  const pager = view.querySelector("nav.pager");
  const turns = /** @type {HTMLElement[]} */ ([...(pager?.querySelectorAll("a[href]") ?? [])]);
  (turns.find(turn => turn.textContent === pressed) ?? turns[0] ?? view).focus({ preventScroll: true });
  pager?.closest(".panel")?.scrollIntoView({ block: "start" });
}

/** @param {boolean} [anew] The address has changed, so the revision that is shown does not count. */
async function refresh(anew = false) {
  clearTimeout(timer);
  request.abort();
  const { signal } = (request = new AbortController());
  const start = performance.now();
  if (anew) view.dataset.revision = "none";
  view.setAttribute("aria-busy", String(anew));
  try {
    const headers = { "Fusion-Revision": view.dataset.revision ?? "none" };
    const response = await fetch(location.pathname + location.search, {
      headers,
      signal: AbortSignal.any([signal, AbortSignal.timeout(LONGEST_REQUEST_MS)]),
    });
    if (response.status === 401) return signedOut();
    if (!response.ok) throw new Error(`the service answers ${response.status} ${response.statusText}`);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("view");
    if (fresh) {
      patch(view, fresh);
      document.title = page.title;
    }

    heard = new Date();
    offline.hidden = true;
    say(paused ? "Paused" : "Live", paused ? "watch" : "good");
  } catch (error) {
    if (signal.aborted) return;
    const why = error instanceof Error && error.name === "Error" ? error.message : "the service does not answer";
    const text = `Disconnected: ${why}. What you see is from ${heard.toISOString().slice(11, 19)} UTC. Trying again.`;
    if (offline.textContent !== text) offline.textContent = text;
    offline.hidden = false;
    say("Disconnected", "bad");
  }

  view.removeAttribute("aria-busy");
  if (!paused && !document.hidden)
    timer = setTimeout(
      refresh,
      Math.min(LONGEST_REQUEST_MS, Math.max(SHORTEST_WAIT_MS, REST * (performance.now() - start))),
    );
}

/** Puts a form's fields in the address, and goes back to the first page. @param {HTMLFormElement} form */
function apply(form) {
  const address = new URL(location.href);
  address.searchParams.delete("offset");
  for (const [name, value] of new FormData(form)) {
    if (value) address.searchParams.set(name, String(value));
    else address.searchParams.delete(name);
  }

  // Until the new preview has come, its button would make the correction as it was before.
  view.querySelector("button[data-correction]")?.setAttribute("disabled", "");
  history.replaceState(null, "", address);
  request.abort();
  clearTimeout(timer);
  timer = setTimeout(() => refresh(true), 120);
}

for (const kind of ["input", "submit"]) {
  view.addEventListener(kind, event => {
    const form = /** @type {Element} */ (event.target).closest("form");
    if (!form) return;
    event.preventDefault();
    apply(form);
  });
}

// Sorting and paging stay on this page, so the keyboard keeps its place.
view.addEventListener("click", async event => {
  const anchor = /** @type {Element} */ (event.target).closest("a[href^='?']");
  if (!anchor || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const pressed = anchor.closest(".pager") ? anchor.textContent : null;
  history.pushState(null, "", anchor.getAttribute("href"));
  await refresh(true);
  if (pressed) turned(pressed);
});
addEventListener("popstate", () => view.querySelector("form") && !location.hash && location.reload());

document.addEventListener("keydown", event => {
  const search = view.querySelector("input[type=search]");
  if (event.key !== "/" || !(search instanceof HTMLInputElement) || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.select();
  search.focus();
});

pause.addEventListener("click", () => {
  paused = !paused;
  pause.textContent = paused ? "Resume" : "Pause";
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || paused || refresh());
takeFiles(byId("receipts"), byId("drop"), () => refresh(true));
takeCorrections(byId("receipts"), () => refresh(true));
pause.parentElement?.removeAttribute("hidden");
refresh();
