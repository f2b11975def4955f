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
  if (!response.ok) throw new Error((await response.text()).trim(), { cause: response.status });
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
 * Posts a file that may take long. Unlike fetch, this older interface tells how far it has come.
 * @param {string} verb
 * @param {Record<string, string>} parameters
 * @param {File} file
 * @param {(share: number) => void} progress
 * @returns {Promise<string>} the answer
 */
export function upload(verb, parameters, file, progress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", address(verb, { ...parameters, name: file.name }));
    request.upload.onprogress = ({ loaded, total }) => progress(loaded / total);
    request.onload = () => (request.status < 300 ? resolve(request.response) : reject(new Error(request.response)));
    request.onerror = () => reject(new Error("It is a folder or cannot be read, or the connection broke."));
    request.send(file);
  });
}

/**
 * @param {"screen" | "serial"} kind
 * @param {string} vm
 */
export function socketAddress(kind, vm) {
  return address(kind, { vm }).href.replace(/^http/, "ws");
}
