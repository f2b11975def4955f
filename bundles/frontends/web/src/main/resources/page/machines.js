/** The lists of machines and snapshots, and the buttons that act on the chosen machine. */
import { post } from "./api.js";
import { byId, element, redraw } from "./dom.js";
import { duration, size } from "./format.js";
import { ask, report } from "./notices.js";

/** @import { Chosen, Overview, Summary } from "./api.js" */

/** @param {string} vm */
const link = (vm) => `#${new URLSearchParams({ vm })}`;

/**
 * @param {string} stem
 * @param {{name: string}[]} taken
 */
function freeName(stem, taken) {
  let number = 1;
  while (taken.some(({ name }) => name === `${stem}-${number}`)) number++;
  return `${stem}-${number}`;
}

/**
 * @param {Summary[]} machines
 * @param {string} [chosen]
 */
function showList(machines, chosen) {
  const list = byId("machines");
  const rows = machines.map(({ name, status }) => ({ name, status, current: String(name === chosen) }));
  redraw(list, rows, () =>
    rows.map(({ name, status, current }) =>
      element(
        "a",
        { class: "machine", href: link(name), title: status, "data-status": status, "aria-current": current },
        element("span", { class: "dot" }),
        element("strong", {}, name),
        element("span", { class: "quiet" }),
        element("span", { class: "gauge" }),
      ),
    ),
  );
  // These change all the time, and a link that is rebuilt under the pointer loses its click.
  machines.forEach(({ resident, memory }, index) => {
    const row = /** @type {HTMLElement} */ (list.children[index]);
    row.style.setProperty("--share", `${(100 * resident) / memory}%`);
    redraw(row.children[2], size(resident), (text) => [text]);
  });
}

/** @param {Summary} machine */
function showHeading({ name, status, reason, memory, uptime }) {
  redraw(byId("name"), name, (text) => [text]);
  byId("status").textContent = byId("status").dataset.status = status;
  byId("facts").textContent = reason ?? `${size(memory)} · up ${duration(uptime)}`;
  redraw(byId("pause"), status === "running" ? "Pause" : "Resume", (text) => [text]);
}

/**
 * @param {Overview} overview
 * @param {() => void} refresh
 */
export function showMachines({ machines, chosen }, refresh) {
  showList(machines, chosen?.name);
  const machine = machines.find(({ name }) => name === chosen?.name);
  if (!chosen || !machine) {
    redraw(byId("snapshots"), null, () => []);
    return;
  }
  const vm = chosen.name;

  /**
   * @param {string} verb
   * @param {string | undefined} name nothing if the user has declined
   */
  const order = async (verb, name) => {
    if (name === undefined) return;
    await report(`${vm}: ${verb}`, async () => {
      await post(verb, { vm, name });
      if (verb === "fork") location.hash = link(name);
      refresh();
      return verb === "revert" ? `${vm} is back at ${name}.` : undefined;
    });
  };

  showHeading(machine);
  showSnapshots(chosen, async (name) => {
    if ((await ask(`Take ${vm} back to ${name}? Its present state is lost.`, "Revert")) !== undefined) {
      order("revert", name);
    }
  });
  byId("pause").onclick = () => order(machine.status === "running" ? "pause" : "resume", "");
  byId("snapshot").onclick = async () =>
    order("snapshot", await ask("Keep this moment as", "Snapshot", freeName("snapshot", chosen.snapshots)));
  byId("fork").onclick = async () =>
    order("fork", await ask(`Name the running copy of ${vm}`, "Fork", freeName(vm, machines)));
  byId("reset").onclick = async () => order("reset", await ask(`Press the reset button of ${vm}?`, "Reset"));
  byId("poweroff").onclick = async () => order("poweroff", await ask(`Pull the plug of ${vm}?`, "Power off"));
}

/**
 * @param {Chosen} machine
 * @param {(snapshot: string) => void} revert
 */
function showSnapshots({ name: vm, snapshots }, revert) {
  redraw(byId("snapshots"), [vm, snapshots], () =>
    snapshots.map(({ name, current, uptime }) => {
      const button = element("button", {}, "Revert");
      button.onclick = () => revert(name);
      const label = element("span", { class: "quiet", title: `${name}, after ${duration(uptime)}` }, name);
      return element("li", { class: "snapshot", "aria-current": String(current) }, label, button);
    }),
  );
}
