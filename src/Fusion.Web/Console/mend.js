// @ts-check
// Makes the correction that a button holds, and offers to undo it. Whatever comes from the service is set as text.
import { answerOf, element, receiptPanel } from "./send.js";

/** @param {string} correction As JSON. @returns {Promise<{ number: number }>} */
async function post(correction) {
  const response = await fetch("/api/v1/corrections", {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: correction,
  }).catch(() => {
    throw new Error("The service did not answer. The list below shows whether the correction was made.");
  });
  return answerOf(response);
}

/** @param {string} correction @param {HTMLElement} receipts */
async function make(correction, receipts) {
  const { panel, outcome } = receiptPanel(JSON.parse(correction).action, "Working…", receipts);
  try {
    const { number } = await post(correction);
    outcome.textContent = `Made, as correction ${number}`;
    outcome.className = "badge good";
    const undo = element("button", "", "Undo it");
    undo.dataset.correction = JSON.stringify({ action: "undo", target: String(number) });
    panel.append(undo);
    if (location.pathname === "/corrections") history.replaceState(null, "", "/corrections");
  } catch (error) {
    outcome.textContent = "Not made";
    outcome.className = "badge bad";
    panel.append(element("p", "", error instanceof Error ? error.message : String(error)));
  }
}

/** @param {HTMLElement} receipts @param {() => void} made */
export function takeCorrections(receipts, made) {
  let busy = false;
  document.addEventListener("click", async ({ target }) => {
    if (!(target instanceof HTMLButtonElement && target.dataset.correction) || busy) return;
    busy = target.disabled = true;
    await make(target.dataset.correction, receipts);
    busy = false;
    made();
  });
}
