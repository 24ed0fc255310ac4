import { tty } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { isTerminal, type StdFd } from "./terminal.ts";

export const SHOW_CURSOR = "\x1b[?25h";
const HIDE_CURSOR = "\x1b[?25l";

/** What this process has done to the terminal, and must undo. */
export const changes: { hiddenOn?: StdFd | undefined; isRaw?: boolean; onChange?: () => void } = {};

/** Looks at what goes to a terminal for the cursor being hidden or shown. */
export function noteWritten(fd: StdFd, data: unknown): void {
  const text = data instanceof Uint8Array ? Buffer.from(data).toString("latin1") : String(data);
  const [hidden, shown] = [text.lastIndexOf(HIDE_CURSOR), text.lastIndexOf(SHOW_CURSOR)];
  if (hidden === shown) return;
  changes.hiddenOn = hidden > shown ? fd : undefined;
  changes.onChange?.();
}

/** Watches the runtime's own streams too. Making them is slow, so it waits until the app does, which adds a SIGWINCH listener. */
export function watchTerminal(onChange: () => void): void {
  if (changes.onChange || (!isTerminal(1) && !isTerminal(2))) return;
  changes.onChange = onChange;
  if (process.listenerCount("SIGWINCH") > 0) watchStreams(process.stdout, process.stderr);
  process.on("newListener", (event: string | symbol, listener: () => void) => {
    if (event !== "SIGWINCH") return;
    if (!isBun) watchStreams(process.stdout, process.stderr);
    else if (listener.name === "" && String(listener).includes("[native code]"))
      watchStreams(...streamBehind(listener));
  });
}

/** Bun has not yet put the new stream on `process`. Its listener asks that stream for its size. */
function streamBehind(listener: () => void): NodeJS.WriteStream[] {
  const prototype = tty().WriteStream.prototype as unknown as { _refreshSize(): unknown };
  const { _refreshSize } = prototype;
  const found: NodeJS.WriteStream[] = [];
  prototype._refreshSize = function () {
    return found.push(this as never);
  };
  listener();
  prototype._refreshSize = _refreshSize;
  return found;
}

const watched = new Set<object>();

function watchStreams(...streams: NodeJS.WriteStream[]): void {
  if (watched.size === 0) watchRawMode();
  for (const stream of streams) {
    if (!stream.isTTY || watched.has(stream)) continue;
    watched.add(stream);
    const native = stream.write as (...args: unknown[]) => boolean;
    stream.write = function (this: unknown, ...args: unknown[]) {
      noteWritten(Reflect.get(stream, "fd"), args[0]);
      return native.apply(this, args);
    };
  }
}

function watchRawMode(): void {
  const { prototype } = tty().ReadStream;
  const { setRawMode } = prototype;
  prototype.setRawMode = function (mode) {
    changes.isRaw = mode;
    changes.onChange?.();
    return setRawMode.call(this, mode);
  };
}
