import { consoles, util } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { trackCursor } from "./cursor.ts";
import type { Output } from "./output.ts";
import type { StdFd } from "./terminal.ts";

type ConsoleMethod = "log" | "info" | "debug" | "warn" | "error";
type Method = (...args: unknown[]) => void;

interface ConsoleListener {
  /** Whether the listener wants a line for this stream. Asking first saves formatting each line twice. */
  wantsMore(fd: StdFd): boolean;
  onLine(method: ConsoleMethod, text: string): void;
}

/** Replaces the console's methods with ones that print the same text, notice a failed write, and tell `listener`. */
export function interceptConsole(output: Output, listener: ConsoleListener): void {
  const { console } = output.device;
  const target = console as unknown as Record<string, Method>;
  let indent = "";

  const intercept = (method: ConsoleMethod, fd: StdFd): void => {
    const native = target[method] as Method;
    target[method] = (...args) => {
      const to = output.destination(fd);
      if (to === fd && !indent && output.device.isTerminal(fd) && output.hasColor(fd))
        return printNatively(method, fd, native, args);
      const isPlain = args.length === 1 && typeof args[0] === "string";
      const colors = !isPlain && output.hasColor(to);
      const text = isPlain ? (args[0] as string) : formatLine(args, colors);
      if (listener.wantsMore(fd)) listener.onLine(method, colors ? formatLine(args, false) : text);
      output.write(fd, `${indent ? indent + text.replaceAll("\n", `\n${indent}`) : text}\n`);
    };
  };
  /** Only the runtime knows its colours, and a terminal neither fills up nor closes early. */
  const printNatively = (method: ConsoleMethod, fd: StdFd, native: Method, args: unknown[]): void => {
    for (const arg of args) if (typeof arg === "string") trackCursor(fd, arg);
    native.apply(console, args);
    if (listener.wantsMore(fd))
      listener.onLine(method, args.length === 1 && typeof args[0] === "string" ? args[0] : formatLine(args, false));
  };
  intercept("log", 1);
  intercept("info", 1);
  intercept("debug", 1);
  intercept("warn", 2);
  intercept("error", 2);

  target.group = target.groupCollapsed = (...label) => {
    if (label.length > 0) console.log(...label);
    indent += "  ";
  };
  target.groupEnd = () => {
    indent = indent.slice(2);
  };
  if (!isBun) return;
  target.write = (...chunks) => {
    for (const chunk of chunks) output.write(1, typeof chunk === "string" ? chunk : Buffer.from(chunk as Uint8Array));
  };
}

export function formatLine(args: readonly unknown[], colors: boolean): string {
  const hasFormat = args.length > 1 && typeof args[0] === "string" && /%[sdifjoOc%]/.test(args[0]);
  if (!isBun || hasFormat) return util().formatWithOptions({ colors }, ...args);
  return args.map((arg) => (typeof arg === "string" ? arg : Bun.inspect(arg, { colors, depth: 2 }))).join(" ");
}

/**
 * Node builds these methods on log, warn and error. Bun's write straight to a descriptor, which passes by the log and a
 * diverted stdout; its `trace` even writes to stdout.
 */
export function routeCompoundMethods(output: Output): void {
  const target = output.device.console as unknown as Record<string, Method>;
  let nodeConsole: Record<string, Method> | undefined;
  const createNodeConsole = (): Record<string, Method> => {
    const lines = (method: "log" | "error"): unknown => ({
      write: (text: string) => target[method]?.(text.replace(/\n$/, "")),
    });
    const { Console } = consoles();
    return new Console({ stdout: lines("log"), stderr: lines("error"), ignoreErrors: false } as never) as never;
  };
  for (const method of "table dir dirxml trace assert count countReset time timeLog timeEnd".split(" ")) {
    const native = target[method];
    target[method] = (...args) => {
      if (!output.isDiverted && method !== "trace") return native?.apply(target, args);
      nodeConsole ??= createNodeConsole();
      nodeConsole[method]?.(...args);
    };
  }
}
