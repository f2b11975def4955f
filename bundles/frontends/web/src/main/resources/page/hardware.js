/** The picture of a machine's devices, their chains, and the bundles that their code comes from. */
import { byId, element, redraw } from "./dom.js";

/** @import { Chain, Chosen, Part } from "./api.js" */

/** The parts of the last picture, so that those which are new, or have new code, can light up. */
let shown = { vm: "", parts: new Set() };

/** @type {(part: Part) => Part[]} */
const withDrivers = (part) => [part, ...part.chains.flatMap(({ drivers }) => drivers)];

/** @type {(device: Part, part: Part) => string} */
const identity = (device, { name, origin }) => JSON.stringify([device.name, name, origin]);

/** @type {(device: Part) => boolean} */
const isOnPci = ({ resources }) => resources.some((resource) => resource.startsWith("pci "));

/** @param {Part} part */
function showDetails({ name, status, failure, origin, settings, resources }) {
  const rows = [
    ["State", failure ? `${status}: ${failure}` : status],
    ["Bundle", `${origin.bundle} ${origin.version}`],
    ["Resources", resources.join("\n")],
    [
      "Settings",
      Object.entries(settings)
        .map(([key, value]) => `${key}=${value}`)
        .join("\n"),
    ],
  ].filter(([, text]) => text);
  byId("details").replaceChildren(
    element("h3", {}, name),
    element("dl", {}, ...rows.flatMap(([term, text]) => [element("dt", {}, term), element("dd", {}, text)])),
  );
}

/**
 * @param {Part} part
 * @param {boolean} isFresh
 */
function card(part, isFresh) {
  const { bundle, version } = part.origin;
  const made = element(
    "button",
    { class: "part", title: `${bundle} ${version}`, "data-status": part.status, popovertarget: "details" },
    element("span", { class: "dot" }),
    element("strong", {}, part.name),
    element(
      "span",
      { class: "quiet" },
      `${bundle.replace(/^org\.backplane\.\w+\./, "")} ${version.split(".", 3).join(".")}`,
    ),
  );
  made.classList.toggle("fresh", isFresh);
  made.onclick = () => showDetails(part);
  return made;
}

/**
 * @param {Chain} chain
 * @param {(part: Part) => Node} draw
 */
function chainRow({ name, kind, drivers }, draw) {
  const ends = drivers.length > 0 ? drivers.map(draw) : [element("span", { class: "open-end" })];
  const wired = ends.flatMap((end, index) => [element("span", { class: "wire", title: kind }, index ? "" : name), end]);
  return element("div", { class: "chain" }, ...wired);
}

/**
 * A device with chains has a row of its own. The other PCI cards share one, and so do the board's chips.
 * @param {Part[]} devices
 * @param {(device: Part, part: Part) => Node} draw
 */
function bus(devices, draw) {
  /** @type {(kind: string, members: Part[]) => Node[][]} */
  const group = (kind, members) =>
    members.length > 0 ? [[element("div", { class: kind }, ...members.map((device) => draw(device, device)))]] : [];
  const bare = devices.filter(({ chains }) => chains.length === 0);
  const wired = devices
    .filter(({ chains }) => chains.length > 0)
    .map((device) => {
      const chains = device.chains.map((chain) => chainRow(chain, (driver) => draw(device, driver)));
      return [draw(device, device), element("div", { class: "chains" }, ...chains)];
    });
  const chips = bare.filter((device) => !isOnPci(device));
  const rows = [...wired, ...group("cards", bare.filter(isOnPci)), ...group("chips", chips)];
  return element("div", { class: "bus" }, ...rows.map((row) => element("div", { class: "slot" }, ...row)));
}

/**
 * @param {Chosen} machine
 * @param {string[]} refusals
 */
export function showHardware({ name: vm, devices }, refusals) {
  redraw(byId("hardware"), [vm, devices, refusals], () => {
    const before = shown;
    shown = {
      vm,
      parts: new Set(devices.flatMap((device) => withDrivers(device).map((part) => identity(device, part)))),
    };
    const parts = devices.flatMap(withDrivers);
    const bundles = new Set(parts.map(({ origin }) => origin.bundle));
    byId("hardware-summary").textContent = `${parts.length} instances from ${bundles.size} bundles`;
    const failures = [
      ...parts.filter(({ failure }) => failure).map(({ name, failure }) => `${name} has failed: ${failure}`),
      ...refusals.map((refusal) => `The old code runs on for ${refusal}`),
    ];
    return [
      ...failures.map((text) => element("p", { class: "failure" }, text)),
      bus(devices, (device, part) => card(part, before.vm === vm && !before.parts.has(identity(device, part)))),
    ];
  });
}
