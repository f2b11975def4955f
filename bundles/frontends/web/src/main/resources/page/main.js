/** Keeps the page up to date while it can be seen. The fragment of its address names the chosen machine. */
import { get } from "./api.js";
import { showSharing } from "./clipboard.js";
import { byId } from "./dom.js";
import { acceptDrops } from "./drops.js";
import { showHardware } from "./hardware.js";
import { showMachines } from "./machines.js";
import { showMemory } from "./memory.js";
import { showScreen } from "./screen.js";
import { showSerial } from "./serial.js";

/** @import { Overview } from "./api.js" */

const PERIOD_MS = 500;
/** The status when a machine ends while it is being described. The next answer will do. */
const CONFLICT = 409;
let asked = 0;

/**
 * @param {Overview} overview
 * @param {string} whyEmpty
 */
function show(overview, whyEmpty) {
  const { chosen } = overview;
  byId("machine").hidden = !chosen;
  byId("nothing").hidden = !!chosen;
  byId("nothing").textContent = whyEmpty;
  document.title = chosen ? `${chosen.name} · Backplane` : "Backplane";
  showMachines(overview, refresh);
  showScreen(chosen);
  showSerial(chosen?.name);
  showSharing(chosen);
  acceptDrops(chosen);
  if (chosen) showHardware(chosen, overview.refusals);
}

async function refresh() {
  const turn = ++asked;
  const vm = new URLSearchParams(location.hash.slice(1)).get("vm") ?? "";
  const answers = await Promise.all(
    [get("state", { vm }), get("memory")].map(async (response) => (await response).json()),
  ).catch((/** @type {Error} */ failure) => failure);
  if (turn !== asked) return;
  if (Array.isArray(answers)) {
    show(answers[0], "No machine is running. In the shell, vm:start starts one.");
    showMemory(answers[1]);
  } else if (answers.cause !== CONFLICT) {
    show({ machines: [], refusals: [] }, "The platform has ended, or its console was stopped.");
  }
}

async function keepFresh() {
  try {
    if (!document.hidden) await refresh();
  } finally {
    setTimeout(keepFresh, PERIOD_MS);
  }
}

addEventListener("hashchange", refresh);
keepFresh();
