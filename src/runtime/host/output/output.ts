import { escapeLines } from "../../text/escape.ts";
import { colorAllowed, painter, type StdFd, wrapWidth } from "./terminal.ts";

// This folder writes to stdout and stderr: synchronously, so that no exit loses output, and with a failed write reported.

/** Where a run's output ends up: the process's own streams, or a test's buffers. */
export interface OutputDevice {
  readonly console: Console;
  write(fd: StdFd, data: string | Uint8Array): void;
  isTerminal(fd: 0 | StdFd): boolean;
  /** Keeps child processes and other direct writers off stdout, until the returned function is called. */
  reserveStdout?(): Promise<() => void>;
}

export class Output {
  readonly device: OutputDevice;
  /** While set, what the app writes to stdout goes to stderr, which leaves stdout to the JSON. */
  isDiverted = false;
  #releaseStdout: (() => void) | undefined;
  #warned: Set<string> | undefined;

  constructor(device: OutputDevice) {
    this.device = device;
  }

  async divert(isDiverted: boolean): Promise<void> {
    this.isDiverted = isDiverted;
    if (isDiverted) this.#releaseStdout ??= await this.device.reserveStdout?.();
    else {
      this.#releaseStdout?.();
      this.#releaseStdout = undefined;
    }
  }

  destination(fd: StdFd): StdFd {
    return this.isDiverted ? 2 : fd;
  }

  write(fd: StdFd, data: string | Uint8Array): void {
    this.device.write(this.destination(fd), data);
  }

  warn(message: string): void {
    this.write(2, `${painter(this.hasColor(2))("yellow", "warning:")} ${escapeLines(message)}\n`);
  }

  /** Always prints. A run's `log.debug` prints only under --verbose, and also writes to the log. */
  debug(message: string): void {
    this.write(2, `${painter(this.hasColor(2))("dim", "debug:")} ${escapeLines(message)}\n`);
  }

  warnOnce(message: string): void {
    this.#warned ??= new Set();
    if (!this.#warned.has(message)) this.warn(message);
    this.#warned.add(message);
  }

  hasColor(fd: StdFd): boolean {
    return colorAllowed() ?? this.device.isTerminal(fd);
  }

  columns(fd: StdFd): number {
    return wrapWidth(fd, this.device.isTerminal(fd));
  }
}
