/** The chart of the memory that all guests take. */
import { byId, element, redraw, theme } from "./dom.js";
import { duration, MIB, size } from "./format.js";

/** @import { Sample } from "./api.js" */
/** @typedef {{left: number, top: number, right: number, bottom: number, span: number, ceiling: number}} Frame */

/** @type {{key: keyof Sample, label: string, colour: string, hint: string}[]} */
const SERIES = [
  { key: "seen", label: "Guests see", colour: "blue", hint: "What they have filled, a shared page counted for each" },
  { key: "used", label: "Host gives", colour: "accent", hint: "What machines and snapshots hold, each page once" },
  { key: "shared", label: "Shared", colour: "copper", hint: "The part of that which several refer to" },
  { key: "ballooned", label: "Ballooned", colour: "quiet", hint: "What guests have given back" },
];
const MINUTE_MS = 60_000;

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 */
function drawAxes(pen, { left, top, right, bottom, span, ceiling }) {
  pen.font = `10px ${theme("mono")}`;
  pen.textBaseline = "middle";
  pen.textAlign = "right";
  for (const share of [0, 0.5, 1]) {
    const y = Math.round(bottom - share * (bottom - top));
    pen.fillStyle = theme("line");
    pen.fillRect(left, y, right - left, 1);
    pen.fillStyle = theme("quiet");
    pen.fillText(share ? size(share * ceiling) : "0", left - 8, y);
  }
  pen.fillText("now", right, bottom + 12);
  pen.textAlign = "left";
  pen.fillText(`${duration(span / 1000).replace(" 0 s", "")} ago`, left, bottom + 12);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {Frame} frame
 * @param {{age: number, bytes: number}[]} points
 * @param {string} colour
 */
function drawSeries(pen, { left, top, right, bottom, span, ceiling }, points, colour) {
  /** @param {number} age */
  const x = (age) => Math.max(left, right - ((right - left) * age) / span);
  pen.beginPath();
  for (const { age, bytes } of points) pen.lineTo(x(age), bottom - ((bottom - top) * bytes) / ceiling);
  pen.strokeStyle = colour;
  pen.lineWidth = 1.5;
  pen.lineJoin = "round";
  pen.stroke();
  pen.lineTo(right, bottom);
  pen.lineTo(x(points[0].age), bottom);
  pen.fillStyle = `${colour}22`;
  pen.fill();
}

/** @param {Sample[]} samples oldest first */
export function showMemory(samples) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId("memory"));
  const pen = canvas.getContext("2d");
  const now = samples.at(-1);
  if (!pen || !now) return;
  const series = SERIES.filter(({ key }) => samples.some((sample) => sample[key] > 0));
  const highest = Math.max(16 * MIB, ...samples.flatMap((sample) => series.map(({ key }) => sample[key])));
  const frame = {
    left: 64,
    top: 16,
    right: canvas.clientWidth - 14,
    bottom: canvas.clientHeight - 26,
    span: Math.max(1, Math.ceil((now.time - samples[0].time) / MINUTE_MS - 0.1)) * MINUTE_MS,
    ceiling: 2 ** Math.ceil(Math.log2(highest)),
  };
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  drawAxes(pen, frame);
  for (const { key, colour } of series) {
    const points = samples.map((sample) => ({ age: now.time - sample.time, bytes: sample[key] }));
    drawSeries(pen, frame, points, theme(colour));
  }
  byId("memory-summary").textContent = `limit ${size(now.limit)}`;
  const legend = series.map((line) => ({ ...line, text: size(now[line.key]) }));
  redraw(byId("legend"), legend, () =>
    legend.map(({ label, colour, hint, text }) => {
      const item = element(
        "li",
        { title: hint },
        element("span", { class: "dot" }),
        label,
        element("strong", {}, text),
      );
      item.style.setProperty("--status", theme(colour));
      return item;
    }),
  );
}
