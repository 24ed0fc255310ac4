import type { ChildProcess } from "node:child_process";
import { dirname, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { attempt, hintOf, messageOf } from "../../../runtime/errors.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { printPainted, printStatus } from "../../../runtime/host/output/progress.ts";
import { paintFor } from "../../../runtime/host/output/terminal.ts";
import { runInForeground } from "../../../runtime/host/system/programs.ts";
import { STUCK_AFTER, stopSignals } from "../../../runtime/host/system/signals.ts";
import { escapeLines } from "../../../runtime/text/escape.ts";
import { SCRIPT_FILE } from "../../../runtime/text/specifiers.ts";
import { findAssets } from "../layout/assets.ts";
import { installedRoot } from "../read/packages.ts";
import { type Project, readProject } from "../read/project.ts";
import { fingerprint, settingFiles } from "./definitions-cache.ts";
import type { DevCommand } from "./start.ts";

// Polling sees every way of saving a file, on any file system, and needs no watch on node_modules.
const POLL = 200;

/** Runs the app, and again whenever its files change. Returns the signal that ended the watching. */
export async function watchApp(
  first: Project,
  prepare: (project: Project, signal: AbortSignal) => Promise<DevCommand>,
  argv: readonly string[],
): Promise<NodeJS.Signals> {
  const paint = paintFor(2);
  const stop = new AbortController();
  const onSignal = (signal: NodeJS.Signals): void => stop.abort(signal);
  for (const signal of stopSignals()) process.on(signal, onSignal);
  let [project, sources]: [Project, readonly string[]] = [first, []];

  while (!stop.signal.aborted) {
    // The fingerprints are taken before the files are read, so that a save in between is not missed.
    const [own, known] = [fingerprint(ownFiles(project)), fingerprint(sources)];
    const earlier = sources;
    let child: ChildProcess | undefined;
    let running: Promise<unknown> | undefined;
    let isRestarting = false;
    const report = (error: unknown): void => {
      if (stop.signal.aborted) return;
      const lines = [messageOf(error), hintOf(error)].filter(Boolean).join("\n");
      printPainted(`${paint("red", "error:")} ${escapeLines(lines)}`);
      printStatus("Waiting for a change", "dim");
    };
    try {
      project = readProject(project.root);
      const { file, args, env, sources: used } = await prepare(project, stop.signal);
      stop.signal.throwIfAborted();
      sources = used.filter((each) => !installedRoot(each));
      running = runInForeground(file, [...args, ...argv], { env }, (started) => {
        child = started;
      }).then(
        (code) => isRestarting || stop.signal.aborted || printStatus(`Exit code ${code}. Waiting for a change`, "dim"),
        report,
      );
    } catch (error) {
      report(error);
    }

    const found = fingerprint(sources);
    const hasChanged = (): boolean =>
      fingerprint(ownFiles(project)) !== own || fingerprint(earlier) !== known || fingerprint(sources) !== found;
    do await delay(POLL, undefined, { signal: stop.signal }).catch(() => {});
    while (!stop.signal.aborted && !hasChanged());

    isRestarting = !stop.signal.aborted;
    // The signal that ends the watching has reached the app already. A second one would make the app skip its cleanups.
    if (isRestarting) child?.kill("SIGTERM");
    const timer = setTimeout(() => child?.kill("SIGKILL"), STUCK_AFTER);
    await running;
    clearTimeout(timer);
    if (!stop.signal.aborted) printStatus("Running again", "dim");
  }
  for (const signal of stopSignals()) process.off(signal, onSignal);
  return stop.signal.reason as NodeJS.Signals;
}

/** The scripts beside the entry, and the assets. Other files there may be the app's own output. */
function ownFiles(project: Project): string[] {
  const folder = dirname(project.entry);
  const isSource = (path: string): boolean =>
    !/(^|\/)(\.|node_modules\/$)|^dist\/$/.test(path) && (path.endsWith("/") || SCRIPT_FILE.test(path));
  // Either list fails while a folder is being moved, or a setting is half written.
  const scripts = attempt(() =>
    walk(folder, isSource).flatMap((path) => (path.endsWith("/") ? [] : join(folder, path))),
  );
  return [...settingFiles(project), ...(scripts ?? []), ...(attempt(() => findAssets(project).assets.values()) ?? [])];
}
