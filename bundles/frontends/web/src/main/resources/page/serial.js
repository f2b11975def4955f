/** The chosen machine's serial console, through xterm.js. */
import { socketAddress } from "./api.js";
import { byId, theme } from "./dom.js";
import { FitAddon } from "./vendor/xterm/addon-fit.mjs";
import { Terminal } from "./vendor/xterm/xterm.mjs";

const MAX_MESSAGE = 2 ** 16;
const NOTHING_YET = "\x1b[2m[no output so far]\x1b[0m";

/** @type {{vm: string, socket: WebSocket, close: () => void} | undefined} */
let link;

function openTerminal() {
  const terminal = new Terminal({
    fontFamily: theme("mono"),
    fontSize: 13,
    scrollback: 5000,
    theme: { background: theme("well"), foreground: theme("text"), cursor: theme("accent") },
    // A guest's links are only text.
    linkHandler: { activate() {} },
  });
  const fit = new FitAddon();
  terminal.loadAddon(fit);
  terminal.open(byId("serial"));
  const resizing = new ResizeObserver(() => {
    fit.fit();
    byId("serial-size").textContent = `${terminal.cols} × ${terminal.rows}`;
  });
  resizing.observe(byId("serial"));
  fit.fit();
  return { terminal, resizing };
}

/** @param {string} vm */
function connect(vm) {
  const { terminal, resizing } = openTerminal();
  const socket = new WebSocket(socketAddress("serial", vm));
  socket.binaryType = "arraybuffer";

  /** @param {Uint8Array<ArrayBuffer>} bytes */
  const send = (bytes) => {
    for (let at = 0; at < bytes.length; at += MAX_MESSAGE) socket.send(bytes.subarray(at, at + MAX_MESSAGE));
  };

  // The first message is old output. Answers to the questions in it would be typed at today's prompt.
  socket.onmessage = (old) => {
    if (old.data.byteLength === 0) terminal.writeln(NOTHING_YET);
    terminal.write(new Uint8Array(old.data), () => {
      terminal.onData((text) => send(new TextEncoder().encode(text)));
      terminal.onBinary((text) => send(Uint8Array.from(text, (char) => char.charCodeAt(0))));
    });
    socket.onmessage = ({ data }) => terminal.write(new Uint8Array(data));
  };

  const close = () => {
    socket.close();
    resizing.disconnect();
    terminal.dispose();
  };
  return { vm, socket, close };
}

/**
 * Also connects again if the link has broken.
 * @param {string} [vm]
 */
export function showSerial(vm) {
  if (link?.vm !== vm || link?.socket.readyState === WebSocket.CLOSED) {
    link?.close();
    link = vm === undefined ? undefined : connect(vm);
  }
}
