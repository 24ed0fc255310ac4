import { createNodeConsole } from "../bun-compat/node-console.ts";
import { util } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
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
    target[method] = (...args) => {
      const isPlain = args.length === 1 && typeof args[0] === "string";
      const colors = !isPlain && output.hasColor(output.destination(fd));
      const text = isPlain ? (args[0] as string) : formatLine(args, colors);
      if (listener.wantsMore(fd)) listener.onLine(method, colors ? formatLine(args, false) : text);
      output.write(fd, `${indent ? indent + text.replaceAll("\n", `\n${indent}`) : text}\n`);
    };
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

/** Formats as Node does, on Bun too. Plain words are only joined, which spares most runs the loading of node:util. */
export function formatLine(args: readonly unknown[], colors: boolean): string {
  const isWord = (arg: unknown): boolean =>
    typeof arg === "string" || (!colors && Number.isInteger(arg) && !Object.is(arg, -0));
  const hasFormat = args.length > 1 && typeof args[0] === "string" && args[0].includes("%");
  return !hasFormat && args.every(isWord) ? args.join(" ") : util().formatWithOptions({ colors }, ...args);
}

/**
 * Node builds these methods on log, warn and error. Bun's print in another style, and write straight to a
 * descriptor, which passes by the log and a diverted stdout.
 */
export function routeCompoundMethods(output: Output): void {
  const target = output.device.console as unknown as Record<string, Method>;
  let nodeConsole: Record<string, Method> | undefined;
  const lines = (method: "log" | "error"): { write(text: string): void } => ({
    write: (text) => target[method]?.(text.replace(/\n$/, "")),
  });
  for (const method of "table dir dirxml trace assert count countReset time timeLog timeEnd".split(" ")) {
    target[method] = (...args) => {
      nodeConsole ??= createNodeConsole(lines("log"), lines("error"), false);
      nodeConsole[method]?.(...args);
    };
  }
}
