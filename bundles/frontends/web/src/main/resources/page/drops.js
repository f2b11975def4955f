/** Files dropped on the screen go to the guest. Anywhere else, they are bundles to deploy. */
import { upload } from "./api.js";
import { byId } from "./dom.js";
import { report } from "./notices.js";

/** @import { Chosen, Origin } from "./api.js" */

/** @type {Chosen | undefined} */
let chosen;

/** @param {Chosen} [machine] */
export function acceptDrops(machine) {
  chosen = machine;
}

/** @param {File} file */
function deploy(file) {
  return report(file.name, async (progress) => {
    /** @type {{origin: Origin, types: string[]}} */
    const { origin, types } = JSON.parse(await upload("bundle", {}, file, progress));
    return `Deployed ${origin.bundle} ${origin.version}${types.length > 0 ? `, which provides ${types.join(", ")}` : ""}.`;
  });
}

/**
 * @param {File} file
 * @param {Chosen} machine
 */
function sendToGuest(file, { name: vm, sharing }) {
  return report(file.name, async (progress) => {
    if (!sharing.drop)
      throw new Error(`${vm} takes no files; start it with --drag-and-drop. Drop a bundle beside the screen.`);
    await upload("file", { vm }, file, progress);
    return `Arrived in ${vm}.`;
  });
}

/**
 * A jar that was meant for a guest must never run on the host, whether the guest takes files or not.
 * @param {Event} event
 */
function guestUnder({ target }) {
  return target instanceof Node && byId("screen-panel").contains(target) ? chosen : undefined;
}

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.dataset.drop = guestUnder(event) ? "guest" : "bundle";
});
addEventListener("dragleave", () => delete document.body.dataset.drop);
addEventListener("drop", async (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  delete document.body.dataset.drop;
  const guest = guestUnder(event);
  for (const file of [...event.dataTransfer.files]) await (guest ? sendToGuest(file, guest) : deploy(file));
});

const chooser = /** @type {HTMLInputElement} */ (byId("bundle"));
byId("choose-bundle").onclick = () => chooser.click();
chooser.onchange = async () => {
  const files = [...(chooser.files ?? [])];
  chooser.value = "";
  for (const file of files) await deploy(file);
};
