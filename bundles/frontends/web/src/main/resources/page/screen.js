/** The chosen machine's screen, through noVNC. */
import { socketAddress } from "./api.js";
import { byId } from "./dom.js";
import RFB from "./vendor/novnc/core/rfb.js";

/** @import { Area, Chosen } from "./api.js" */

const screen = byId("screen");
let fitsGuest = false;

/** @type {{identity: number, rfb: RFB} | undefined} */
let link;

/** @param {Chosen} machine */
function connect({ name, identity }) {
  const rfb = new RFB(screen, socketAddress("screen", name));
  rfb.background = "none";
  rfb.scaleViewport = true;
  rfb.resizeSession = fitsGuest;
  // Lossless, where the server has the choice.
  rfb.qualityLevel = 9;
  rfb.addEventListener("disconnect", () => {
    if (link?.rfb === rfb) link = undefined;
  });
  return { identity, rfb };
}

/**
 * An outline around all regions, in percentages so that it scales with the picture.
 * @param {Area[]} regions
 * @param {HTMLCanvasElement} canvas
 */
function outline(regions, canvas) {
  /** @type {(x: number, y: number) => string} */
  const at = (x, y) => `${(100 * x) / canvas.width}% ${(100 * y) / canvas.height}%`;
  const loops = regions.flatMap(({ x, y, width, height }) => {
    const [right, bottom] = [x + width, y + height];
    return [at(x, y), at(right, y), at(right, bottom), at(x, bottom), at(x, y), "0 0"];
  });
  return `polygon(${["0 0", ...loops].join()})`;
}

/**
 * Also connects again if the link has broken.
 * @param {Chosen} [machine]
 */
export function showScreen(machine) {
  const wanted = machine?.hasScreen ? machine : undefined;
  if (link?.identity !== wanted?.identity) {
    link?.rfb.disconnect();
    link = wanted && connect(wanted);
  }
  const canvas = screen.querySelector("canvas");
  const regions = machine?.regions;
  byId("mode").textContent = canvas?.width ? `${canvas.width} × ${canvas.height}${regions ? " · seamless" : ""}` : "";
  screen.classList.toggle("seamless", !!regions);
  screen.style.setProperty("--regions", regions && canvas?.width ? outline(regions, canvas) : "none");
}

byId("ctrl-alt-del").onclick = () => link?.rfb.sendCtrlAltDel();
byId("full-screen").onclick = async () => {
  await screen.requestFullscreen();
  link?.rfb.focus();
};
byId("fit").onclick = () => {
  fitsGuest = !fitsGuest;
  byId("fit").ariaPressed = String(fitsGuest);
  if (link) link.rfb.resizeSession = fitsGuest;
};
