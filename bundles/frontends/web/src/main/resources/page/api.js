/**
 * The way to the platform. Addresses are relative, and so carry the page's token. The shapes are Overview.java's.
 *
 * @typedef {{name: string, status: string, reason?: string, memory: number, resident: number, uptime: number}} Summary
 * @typedef {{bundle: string, version: string}} Origin
 * @typedef {{name: string, kind: string, drivers: Part[]}} Chain
 * @typedef {{name: string, status: string, failure?: string, origin: Origin, settings: Record<string, string>,
 *   resources: string[], chains: Chain[]}} Part
 * @typedef {{name: string, current: boolean, uptime: number}} Moment
 * @typedef {{x: number, y: number, width: number, height: number}} Area
 * @typedef {{paste: boolean, copy: boolean, drop: boolean, stamp: string}} Sharing
 * @typedef {{name: string, identity: number, devices: Part[], snapshots: Moment[], hasScreen: boolean, regions?: Area[],
 *   sharing: Sharing}} Chosen
 * @typedef {{machines: Summary[], chosen?: Chosen, refusals: string[]}} Overview
 * @typedef {{time: number, used: number, shared: number, seen: number, ballooned: number, limit: number}} Sample
 */

/**
 * @param {string} verb
 * @param {Record<string, string>} parameters
 */
function address(verb, parameters) {
  return new URL(`api/${verb}?${new URLSearchParams(parameters)}`, location.href);
}

/** @param {Response} response */
async function checked(response) {
  if (!response.ok) throw new Error((await response.text()).trim());
  return response;
}

/**
 * @param {string} verb
 * @param {Record<string, string>} parameters
 */
export async function get(verb, parameters = {}) {
  return checked(await fetch(address(verb, parameters)));
}

/**
 * @param {string} verb
 * @param {Record<string, string>} parameters
 * @param {Blob} [body]
 */
export async function post(verb, parameters, body) {
  return checked(await fetch(address(verb, parameters), { method: "POST", body }));
}

/**
 * @param {"screen" | "serial"} kind
 * @param {string} vm
 */
export function socketAddress(kind, vm) {
  return address(kind, { vm }).href.replace(/^http/, "ws");
}
