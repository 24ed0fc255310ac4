import { escapeControls, escapeLines } from "../../text/escape.ts";
import { write } from "./standard-streams.ts";
import { canAnimate, columns, painter, paintFor, type Style } from "./terminal.ts";

export interface Progress {
  advance(done: number, total: number): void;
}

interface Task {
  readonly label: string;
  readonly started: number;
  bar: string;
}

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const BAR = 20;
const CLEAR_LINE = "\r\x1b[K";
const tasks: Task[] = [];
let timer: NodeJS.Timeout | undefined;

/** Shows on stderr that `work` is under way: a spinner on a terminal, and elsewhere one plain line. */
export async function withProgress<T>(label: string, work: (progress: Progress) => Promise<T>): Promise<T> {
  const task: Task = { label: escapeControls(label), started: Date.now(), bar: "" };
  if (!canAnimate(2)) {
    write(2, `${task.label}\n`);
    return work({ advance() {} });
  }
  tasks.push(task);
  timer ??= setInterval(draw, 80).unref();
  draw();
  try {
    return await work({
      advance(done, total) {
        const filled = Math.min(BAR, Math.floor((done / total) * BAR));
        task.bar = ` ${"█".repeat(filled)}${"░".repeat(BAR - filled)} ${Math.floor((done / total) * 100)}%`;
      },
    });
  } finally {
    tasks.splice(tasks.indexOf(task), 1);
    write(2, CLEAR_LINE);
    if (tasks.length === 0) {
      clearInterval(timer);
      timer = undefined;
    }
  }
}

/** Prints a line on stderr without tangling it with the spinner. */
export function printStatus(line: string, style?: Style): void {
  const text = escapeLines(line);
  printPainted(style ? paintFor(2)(style, text) : text);
}

export function printWarning(message: string): void {
  printPainted(`${paintFor(2)("yellow", "warning:")} ${escapeLines(message)}`);
}

/** Like `printStatus`, for text that is escaped and coloured already. */
export function printPainted(text: string): void {
  write(2, `${tasks.length > 0 ? CLEAR_LINE : ""}${text}\n`);
}

/** Prints on stdout a line of bootline's own, which may quote a name or a path from elsewhere. */
export function printLine(line: string, style?: Style): void {
  const text = escapeLines(line);
  console.log(style ? paintFor(1)(style, text) : text);
}

export function formatSize(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

function draw(): void {
  const task = tasks.at(-1);
  if (!task) return;
  const elapsed = Date.now() - task.started;
  const tail = task.bar || (elapsed >= 2000 ? ` ${Math.floor(elapsed / 1000)}s` : "");
  const frame = painter(true)("cyan", FRAMES.charAt(Math.floor(elapsed / 80) % FRAMES.length));
  // A line that wraps could not be drawn over.
  write(2, `${CLEAR_LINE}${frame} ${task.label.slice(0, Math.max(0, columns(2) - 3 - tail.length))}${tail}`);
}
