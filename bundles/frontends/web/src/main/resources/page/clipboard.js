/** Text and images between the guest's clipboard and this computer's. Each crosses only when the user asks. */
import { get, post } from "./api.js";
import { byId } from "./dom.js";
import { report } from "./notices.js";

/** @import { Chosen } from "./api.js" */

const TYPES = ["text/plain", "image/png"];

/** The stamp of what was last taken from a guest. */
let taken = "";

function clipboard() {
  if (!navigator.clipboard) throw new Error("The browser lends its clipboard only to pages from localhost.");
  return navigator.clipboard;
}

/** @param {string} vm */
async function paste(vm) {
  const [item] = await clipboard().read();
  const type = TYPES.find((known) => item?.types.includes(known));
  if (!type) throw new Error("This computer's clipboard has neither text nor an image.");
  await post("clipboard", { vm, type }, await item.getType(type));
  return `${vm} can paste it now.`;
}

/** @param {string} vm */
async function copy(vm) {
  const content = await (await get("clipboard", { vm })).blob();
  await clipboard().write([new ClipboardItem({ [content.type]: content })]);
  return `Copied from ${vm}.`;
}

/** @param {Chosen} [machine] */
export function showSharing(machine) {
  if (!machine) return;
  const { name: vm, sharing } = machine;
  byId("paste").hidden = !sharing.paste;
  byId("copy").hidden = !sharing.copy;
  byId("copy").classList.toggle("primary", sharing.stamp !== "0" && sharing.stamp !== taken);
  byId("paste").onclick = () => report("Clipboard", () => paste(vm));
  byId("copy").onclick = () => {
    taken = sharing.stamp;
    report("Clipboard", () => copy(vm));
  };
}
