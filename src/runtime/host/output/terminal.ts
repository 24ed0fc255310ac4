import { fs, tty } from "../process/node-builtins.ts";
import { isBun, isWindows } from "../process/runtime.ts";

export type StdFd = 1 | 2;

interface TtyBinding {
  isTTY(fd: number): boolean;
  TTY: new (fd: number) => { getWindowSize(size: number[]): boolean };
}

const terminals: boolean[] = [];

/** Asks without touching `process.stdout`, which costs more than the rest of the bootstrap. */
export function isTerminal(fd: 0 | StdFd): boolean {
  terminals[fd] ??= askIsTerminal(fd);
  return terminals[fd];
}

/** The width to wrap at: the terminal's, or COLUMNS, or 80. */
export function columns(fd: StdFd): number {
  return wrapWidth(fd, isTerminal(fd));
}

export function wrapWidth(fd: StdFd, onTerminal: boolean): number {
  return (onTerminal && askColumns(fd)) || Number(process.env.COLUMNS) || 80;
}

export function disableColor(): void {
  // Colour libraries and child processes follow these too.
  process.env.NO_COLOR = "1";
  delete process.env.FORCE_COLOR;
}

export function hasColor(fd: StdFd): boolean {
  return colorAllowed() ?? isTerminal(fd);
}

/** What the variables say about colour. Undefined leaves it to whether there is a terminal. */
export function colorAllowed(): boolean | undefined {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return TERM === "dumb" ? false : undefined;
}

/** Whether the cursor may be moved, as progress displays do. */
export function canAnimate(fd: StdFd): boolean {
  return isTerminal(fd) && process.env.TERM !== "dumb" && hasColor(fd);
}

export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";
export type Paint = (style: Style, text: string) => string;

export function painter(color: boolean): Paint {
  const codes = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };
  return (style, text) => (color && text ? `\x1b[${codes[style][0]}m${text}\x1b[${codes[style][1]}m` : text);
}

export function paintFor(fd: StdFd): Paint {
  return painter(hasColor(fd));
}

function askIsTerminal(fd: number): boolean {
  try {
    if (isBun) return ttyBinding().isTTY(fd);
    if (!isWindows && !fs().fstatSync(fd).isCharacterDevice()) return false;
  } catch {
    // node:tty answers too, only more slowly.
  }
  return tty().isatty(fd);
}

function askColumns(fd: StdFd): number | undefined {
  const size = [0, 0];
  try {
    if (isBun && new (ttyBinding().TTY)(fd).getWindowSize(size)) return size[0];
  } catch {}
  return (fd === 1 ? process.stdout : process.stderr).columns;
}

function ttyBinding(): TtyBinding {
  return (process as unknown as { binding(name: string): TtyBinding }).binding("tty_wrap");
}
