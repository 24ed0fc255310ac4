import { consoles, util } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { trackCursor } from "./cursor.ts";
import type { Output } from "./output.ts";
import type { StdFd } from "./terminal.ts";

export type ConsoleMethod = "log" | "info" | "debug" | "warn" | "error";
type Method = (...args: unknown[]) => void;

interface ConsoleListener {
  /** False once the listener wants no more lines, which saves formatting each line twice. */
  wantsMore(): boolean;
  onLine(method: ConsoleMethod, text: string): void;
}

const STREAMS: Record<ConsoleMethod, StdFd> = { log: 1, info: 1, debug: 1, warn: 2, error: 2 };
// Node builds these methods on log, warn and error. Bun's versions write straight to the file descriptor.
const COMPOUND = ["table", "dir", "dirxml", "trace", "assert", "count", "countReset", "time", "timeLog", "timeEnd"];

/** Replaces the console's methods with ones that print the same text, notice a failed write, and tell `listener`. */
export function interceptConsole(output: Output, listener: ConsoleListener): void {
  const { console } = output.device;
  const target = console as unknown as Record<string, Method>;
  const native: Record<string, Method> = {};
  let indent = "";

  for (const [method, fd] of Object.entries(STREAMS) as [ConsoleMethod, StdFd][]) {
    native[method] = target[method] as Method;
    target[method] = (...args) => {
      const to = output.destination(fd);
      if (to === fd && !indent && output.device.isTerminal(fd) && output.hasColor(fd)) {
        // Only the runtime knows its colours, and a terminal neither fills up nor closes early.
        for (const arg of args) if (typeof arg === "string") trackCursor(fd, arg);
        native[method]?.apply(console, args);
        if (listener.wantsMore()) listener.onLine(method, formatLine(args, false));
        return;
      }
      const isPlain = args.length === 1 && typeof args[0] === "string";
      const colors = !isPlain && output.hasColor(to);
      const text = isPlain ? (args[0] as string) : formatLine(args, colors);
      if (listener.wantsMore()) listener.onLine(method, colors ? formatLine(args, false) : text);
      output.write(fd, `${indent ? indent + text.replaceAll("\n", `\n${indent}`) : text}\n`);
    };
  }

  target.group = target.groupCollapsed = (...label) => {
    if (label.length > 0) console.log(...label);
    indent += "  ";
  };
  target.groupEnd = () => {
    indent = indent.slice(2);
  };
  if (isBun) rerouteCompoundMethods(target, output);
}

export function formatLine(args: readonly unknown[], colors: boolean): string {
  const hasFormat = args.length > 1 && typeof args[0] === "string" && /%[sdifjoOc%]/.test(args[0]);
  if (!isBun || hasFormat) return util().formatWithOptions({ colors }, ...args);
  return args.map((arg) => (typeof arg === "string" ? arg : Bun.inspect(arg, { colors, depth: 2 }))).join(" ");
}

function rerouteCompoundMethods(target: Record<string, Method>, output: Output): void {
  let nodeConsole: Record<string, Method> | undefined;
  const createNodeConsole = (): Record<string, Method> => {
    const lines = (method: "log" | "error"): unknown => ({
      write: (text: string) => target[method]?.(text.replace(/\n$/, "")),
    });
    const { Console } = consoles();
    return new Console({ stdout: lines("log"), stderr: lines("error"), ignoreErrors: false } as never) as never;
  };
  for (const method of COMPOUND) {
    const native = target[method];
    target[method] = (...args) => {
      if (!output.isDiverted) return native?.apply(target, args);
      nodeConsole ??= createNodeConsole();
      nodeConsole[method]?.(...args);
    };
  }
  target.write = (...chunks) => {
    for (const chunk of chunks) output.write(1, typeof chunk === "string" ? chunk : Buffer.from(chunk as Uint8Array));
  };
}
