import { build } from "./build-info.ts";
import { fs, modules, path } from "./node-builtins.ts";

/**
 * Points a stack's frames into the source files. A Bun binary does that by itself. For the other builds it is done
 * here, when an error is reported, because Node's own support reads every map at start-up.
 */
export function mapStack(stack: string): string {
  if (!build || build.kind === "bun") return stack;
  return stack.replace(
    /(?:file:\/\/|(?<=\(|at )(?:\/|[A-Za-z]:\\))[^\n]*?([^/\\\n]+\.js):(\d+):(\d+)/g,
    (frame, chunk, line, column) => {
      try {
        const { SourceMap } = modules();
        const found = new SourceMap(JSON.parse(readMap(`${chunk}.map`))).findEntry(line - 1, column - 1);
        if (!("originalSource" in found)) return frame;
        return `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
      } catch {
        // Not one of our chunks.
        return frame;
      }
    },
  );
}

function readMap(name: string): string {
  if (build?.kind === "node") return process.getBuiltinModule("node:sea").getAsset(name, "utf8");
  return fs().readFileSync(path().join(build?.folder ?? "", name), "utf8");
}
