// All that the analysis knows of single libraries. Each pattern is matched against a whole name.

interface Knowledge {
  /** Functions and classes that start the script whose path they get. */
  readonly starts?: string;
  /** Functions that only read the file, return the path as it is, or use no file at all. */
  readonly reads?: string;
  readonly returnsPath?: string;
  readonly ignoresPath?: string;
  /** Options whose value is the path of a script. */
  readonly scriptOption?: string;
  /** The class that starts the script of `scriptOption` in a thread. */
  readonly threadPool?: string;
  /** What the library fills in by itself in a path. */
  readonly placeholder?: string;
}

const LIBRARIES: Record<string, Knowledge> = {
  Node: {
    starts: "Worker|fork|spawn(Sync)?|exec(File)?(Sync)?",
    reads: "(read(File|dir|link)|copy|cp|createReadStream|exists|access).*|(open(dir)?|l?stat)(Sync)?",
    returnsPath: "fileURLToPath|pathToFileURL|normalize|realpath(Sync)?|String|decodeURI(Component)?",
    ignoresPath:
      "basename|extname|relative|isAbsolute|(starts|ends)With|includes|(i|lastI)ndexOf|test|log|error|\\w*Error",
  },
  Bun: { reads: "file" },
  // The other branch of Emscripten's loader names the same file.
  Emscripten: { ignoresPath: "locateFile" },
  execa: { starts: "execa\\w*" },
  express: { reads: "sendFile.*" },
  "fs-extra": { reads: "readJson.*" },
  i18next: { placeholder: "\\$?\\{+[^{}/]*\\}+|__[a-z]+__" },
  pino: { scriptOption: "target" },
  "piscina, tinypool": { scriptOption: "filename", threadPool: "Piscina|Tinypool" },
  poolifier: { starts: "\\w*(Thread|Cluster)Pool" },
  slash: { returnsPath: "slash" },
  workerpool: { starts: "pool" },
};

/** What all libraries have under `key`, as the source of one regular expression. */
export function known(key: keyof Knowledge): string {
  return `(?:${Object.values(LIBRARIES)
    .flatMap((library) => library[key] ?? [])
    .join("|")})`;
}

export const STARTS: RegExp = new RegExp(`^${known("starts")}$`);
export const READS: RegExp = new RegExp(`^${known("reads")}$`, "i");
export const SAME_PATH: RegExp = new RegExp(`^${known("returnsPath")}$`);
export const NO_FILE: RegExp = new RegExp(`^${known("ignoresPath")}$`);
export const SCRIPT_OPTION: RegExp = new RegExp(`^${known("scriptOption")}$`);

/** Whether the option `key` gives a thread pool of this module its script. */
export function isThreadScript(key: string | undefined, code: string): boolean {
  return Object.values(LIBRARIES).some(
    ({ scriptOption, threadPool }) => threadPool && key === scriptOption && new RegExp(threadPool).test(code),
  );
}
