/** Questions to the user, and word of how things went. */
import { byId, element } from "./dom.js";

const SUCCESS_SHOWN_MS = 8000;

/**
 * Shows that work is under way, and then its outcome. A failure stays until it is clicked.
 * @param {string} title
 * @param {(progress: (share: number) => void) => Promise<string | undefined>} work gives a line to show, or nothing if
 *   the page itself shows the result
 */
export async function report(title, work) {
  const line = element("span", {}, "…");
  const notice = element("button", { class: "notice", "data-status": "busy" }, element("strong", {}, title), line);
  notice.onclick = () => notice.remove();
  byId("notices").append(notice);
  try {
    const outcome = await work((share) => line.replaceChildren(element("progress", { value: String(share) })));
    notice.dataset.status = "ready";
    line.textContent = outcome ?? "";
    setTimeout(() => notice.remove(), outcome ? SUCCESS_SHOWN_MS : 0);
  } catch (failure) {
    notice.dataset.status = "failed";
    line.textContent = failure instanceof Error ? failure.message : String(failure);
  }
}

/**
 * @param {string} question
 * @param {string} verb what the button that agrees says
 * @param {string} [suggestion] without one, nothing is to be typed
 * @returns {Promise<string | undefined>} the answer, if the user agreed
 */
export function ask(question, verb, suggestion) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("question"));
  const answer = /** @type {HTMLInputElement} */ (byId("answer"));
  byId("question-text").textContent = question;
  byId("confirm").textContent = verb;
  answer.hidden = answer.disabled = suggestion === undefined;
  answer.value = suggestion ?? "";
  dialog.returnValue = "";
  dialog.showModal();
  answer.select();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes" ? answer.value : undefined);
  });
}
