const { spawn } = require("node:child_process");

const HEADER_END = "\r\n\r\n";
const GRACE = 2000; // milliseconds for which a server may finish before it is killed

/** A language server's process, and the JSON-RPC messages on its standard input and output. */
class Connection {
  #process;
  #unread = Buffer.alloc(0);
  #waiting = new Map();
  #lastId = 0;
  #failure;

  /** The server's notifications, by the name of their method. */
  listeners = new Map();

  /** Start the server. `ended` resolves to an error that says why it ended. */
  constructor({ command, args, options }, log) {
    let reason = "";
    this.#process = spawn(command, args, { ...options, windowsHide: true });
    this.#process.stdin.on("error", () => {}); // a closed pipe is reported when the process ends
    this.#process.stdout.on("data", (bytes) => this.#read(bytes));
    this.#process.stderr.setEncoding("utf8").on("data", (text) => {
      reason = (reason + text).slice(-1000);
      log(text);
    });
    this.ended = new Promise((resolve) => {
      this.#process.on("error", resolve);
      this.#process.on("close", () => resolve(new Error(reason.trim().split("\n").at(-1))));
    }).then((error) => {
      this.#failure = error;
      for (const { reject } of this.#waiting.values()) reject(error);
      return error;
    });
  }

  /** Return a promise of the server's answer. A refusal is an error with the server's sentence. */
  request(method, params) {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      this.#send({ id, method, params });
    });
  }

  notify(method, params) {
    this.#send({ method, params });
  }

  /** End the server, which stops by itself at the end of its input. */
  async close() {
    this.listeners.clear();
    this.#process.stdin.end();
    const timer = setTimeout(() => this.#process.kill(), GRACE);
    await this.ended;
    clearTimeout(timer);
  }

  #send(message) {
    const body = JSON.stringify({ jsonrpc: "2.0", ...message });
    this.#process.stdin.write(`Content-Length: ${Buffer.byteLength(body)}${HEADER_END}${body}`);
  }

  #read(bytes) {
    this.#unread = Buffer.concat([this.#unread, bytes]);
    while (this.#unread.includes(HEADER_END)) {
      const start = this.#unread.indexOf(HEADER_END) + HEADER_END.length;
      const length = /Content-Length: (\d+)/i.exec(this.#unread.toString("ascii", 0, start));
      const end = start + Number(length?.[1] ?? 0);
      if (this.#unread.length < end) return;
      const body = this.#unread.toString("utf8", start, end);
      this.#unread = this.#unread.subarray(end);
      if (body) this.#receive(JSON.parse(body));
    }
  }

  #receive({ id, method, params, result, error }) {
    const asker = this.#waiting.get(id);
    if (method) return this.listeners.get(method)?.(params);
    this.#waiting.delete(id);
    if (error) asker?.reject(new Error(error.message));
    else asker?.resolve(result);
  }
}

module.exports = { Connection };
