import { isWindows } from "../process/runtime.ts";

/** Bun takes the letter of these drives for a plugin's namespace. Z: is where a network share is mapped first. */
const MISREAD_DRIVES = ["A", "a", "Z", "z"];

/** Like `onLoad` of a runtime plugin, for files on every drive. This can go once Bun knows the whole alphabet. */
export function onLoadFile(builder: Bun.PluginBuilder, filter: RegExp, load: (file: string) => Bun.OnLoadResult): void {
  builder.onLoad({ filter }, ({ path }) => load(path));
  for (const namespace of isWindows ? MISREAD_DRIVES : []) {
    builder.onLoad({ filter: /./, namespace }, ({ path }) => {
      const file = `${namespace}:${path}`;
      return filter.test(file) ? load(file) : undefined;
    });
  }
}
