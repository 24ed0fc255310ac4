import { canonicalWindowsPath, isBinary, isWindows } from "./runtime.ts";

interface ArgvContext {
  readonly platform: string;
  readonly execPath: string;
  /** Keeps a first word that equals the runtime's path, since it may then be the user's. */
  readonly rootTakesArguments?: boolean;
}

/** Returns the user's words: `process.argv` without what the launcher added. */
export function normalizeArgv(argv: readonly string[], context: ArgvContext): string[] {
  // Every launch puts two words first: runtime and script, or in a Node binary the executable twice.
  return context.platform === "win32" ? normalizeOnWindows(argv, context) : argv.slice(2);
}

/** Some Windows shims repeat the runtime, before the script or right after it. */
function normalizeOnWindows(argv: readonly string[], context: ArgvContext): string[] {
  const runtime = canonicalWindowsPath(context.execPath);
  const runtimeName = runtime.slice(runtime.lastIndexOf("\\") + 1);
  const runsScripts = /^(node|nodejs|bun)(\.exe)?$/.test(runtimeName);
  const isRuntime = (word: string): boolean => canonicalWindowsPath(word) === runtime;
  const isNamedLikeRuntime = (word: string): boolean => `\\${canonicalWindowsPath(word)}`.endsWith(`\\${runtimeName}`);

  let script = 1;
  while (runsScripts && script < argv.length - 1 && isNamedLikeRuntime(argv[script] ?? "")) script++;
  const words = argv.slice(script + 1);
  return !context.rootTakesArguments && isRuntime(words[0] ?? "") ? words.slice(1) : words;
}

export function userArgv(rootTakesArguments: boolean): string[] {
  // A binary's second word is never a repeated runtime, even if the binary is called node.exe.
  const argv = isBinary && isWindows ? ["", "", ...process.argv.slice(2)] : process.argv;
  return normalizeArgv(argv, { platform: process.platform, execPath: process.execPath, rootTakesArguments });
}
