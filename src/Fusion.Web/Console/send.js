// @ts-check
// Sends files to the API, and shows each receipt. Whatever comes from a file or from the service is set as text.

/** @typedef {{ line: number, reason: string, text: string }} Rejection */
/** @typedef {{ new: number, repeated: number, replaced: number, waiting: number }} Intake */
/**
 * @typedef {{ accepted: number, rejected: number, rejections: Rejection[], notices: string[], observations: Intake? }}
 * Receipt
 */

const MOST_BYTES = 64 << 20;

/** @param {string} tag @param {string} className @param {(Node | string)[]} children */
export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {Rejection[]} rejections */
function table(rejections) {
  const titles = [element("th", "number", "Line"), element("th", "prose", "Why"), element("th", "prose", "Text")];
  const head = element("tr", "", ...titles);
  const rows = rejections.map(({ line, reason, text }) =>
    element(
      "tr",
      "",
      element("td", "number line-number", line ? String(line) : "–"),
      element("td", "prose", reason),
      element("td", "prose", element("code", "", text.slice(0, 200))),
    ),
  );
  return Object.assign(
    element("div", "scroll", element("table", "", element("thead", "", head), element("tbody", "", ...rows))),
    { tabIndex: 0 },
  );
}

/** @param {string} title @param {string} state @param {HTMLElement} receipts */
export function receiptPanel(title, state, receipts) {
  const [outcome, close] = [element("span", "badge plain", state), element("button", "", "Dismiss")];
  const head = element("div", "head", element("h3", "", title, " ", outcome), close);
  const panel = element("section", "panel listing", head);
  close.addEventListener("click", () => panel.remove());
  receipts.prepend(panel);
  panel.scrollIntoView({ block: "nearest" });
  return { panel, outcome };
}

/** @param {File} file The service keeps it under this name. */
const nameOf = file => [...file.name.toWellFormed()].slice(-100).join("");

/** @param {string} text @param {string} href */
const link = (text, href) => Object.assign(element("a", "", text), { href });

/** @param {Response} response @returns {Promise<any>} Its JSON. A refusal is thrown, in words for a person. */
export async function answerOf(response) {
  if (response.status === 401) throw new Error("Your token was not accepted. Load the page again, to sign in.");
  const answer = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(answer.detail ?? `The service answered ${response.status}.`);
  return answer;
}

/** @param {File} file @returns {Promise<Receipt>} */
async function post(file) {
  if (file.size > MOST_BYTES) throw new Error("It is larger than 64 MiB. Use fusion send.");
  const orbits = /** @type {HTMLSelectElement?} */ (document.getElementById("orbits"))?.value ?? "priors";
  const response = await fetch(`/api/v1/files?name=${encodeURIComponent(nameOf(file))}&orbits=${orbits}`, {
    method: "POST",
    body: file,
  }).catch(() => {
    throw new Error("It could not be read, or the service did not answer. Sending it again does no harm.");
  });
  return answerOf(response);
}

/** @param {File} file @param {HTMLElement} receipts */
async function send(file, receipts) {
  const { panel, outcome } = receiptPanel(file.name, "Sending…", receipts);
  try {
    const { accepted, rejected, rejections, notices, observations } = await post(file);
    outcome.textContent = `${accepted.toLocaleString("en")} accepted, ${rejected.toLocaleString("en")} rejected`;
    const plain = accepted > 0 && rejected === 0 && !observations?.waiting && !observations?.repeated;
    outcome.className = `badge ${plain ? "good" : accepted === 0 ? "bad" : "watch"}`;
    if (observations) {
      const kinds = /** @type {const} */ (["new", "repeated", "replaced", "waiting"]);
      const counts = kinds.map(kind => `${observations[kind].toLocaleString("en")} ${kind}`);
      panel.append(element("p", "", `Observations: ${counts.join(", ")}.`));
    }

    if (rejected > 0) panel.append(table(rejections));
    if (rejected > rejections.length) notices.unshift(`These are the first ${rejections.length.toLocaleString("en")}.`);
    panel.append(...notices.slice(0, 20).map(notice => element("p", "note", notice)));
    const source = encodeURIComponent(nameOf(file));
    panel.append(
      element(
        "p",
        "note",
        "What is set aside later will be among ",
        link("its rejections", `/send?source=${source}`),
        ". If it was the wrong file, withdraw ",
        link("its observations", `/corrections?action=withdraw&source=${source}`),
        " or ",
        link("its priors", `/corrections?action=withdraw-prior&source=${source}`),
        ".",
      ),
    );
  } catch (error) {
    outcome.textContent = "Not taken";
    outcome.className = "badge bad";
    panel.append(element("p", "", error instanceof Error ? error.message : String(error)));
  }
}

/**
 * Takes files that are dropped on the page or chosen.
 * @param {HTMLElement} receipts @param {HTMLElement} veil @param {() => void} sent
 */
export function takeFiles(receipts, veil, sent) {
  const sendAll = async (/** @type {File[]} */ files) => {
    for (const file of files) await send(file, receipts);
    sent();
  };

  document.addEventListener("dragover", event => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    veil.hidden = false;
  });
  veil.addEventListener("dragleave", () => (veil.hidden = true));
  document.addEventListener("drop", event => {
    veil.hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    sendAll([...event.dataTransfer.files]);
  });
  document.addEventListener("change", ({ target }) => {
    if (!(target instanceof HTMLInputElement && target.files)) return;
    sendAll([...target.files]);
    target.value = "";
  });
}
