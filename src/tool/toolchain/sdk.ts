import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { walk } from "../../runtime/host/files/walk.ts";

export interface Toolchain {
  /** The folder of the bootline package, whose runtime goes into every app. */
  readonly sdk: string;
  readonly cache: string;
  readonly signal?: AbortSignal;
}

/**
 * The runtime's sources, as files for the bundler that seem to lie under `base`. Source maps then name no folder of the
 * build machine. Each file in src/runtime/vendor is replaced by its prebuilt bundle, so an app needs nothing installed.
 */
export function runtimeSources(sdk: string, base: string): Record<string, string> {
  const sources = walk(join(sdk, "src/runtime")).map((path) => `src/runtime/${path}`);
  const scripts = walk(join(sdk, "templates/completion")).map((path) => `templates/completion/${path}`);
  return Object.fromEntries(
    [...sources, ...scripts].map((path) => {
      const file = path.startsWith("src/runtime/vendor/") ? vendorBundle(sdk, path) : join(sdk, path);
      return [join(base, path), readText(file)];
    }),
  );
}

export function vendorBundle(sdk: string, source: string): string {
  return join(sdk, "dist/vendor", `${basename(source, ".ts")}.js`);
}

/** A file from templates/, with each `{{name}}` replaced. The caller has quoted the values for the file's language. */
export function fillTemplate(sdk: string, template: string, values: Readonly<Record<string, string>> = {}): string {
  const text = readText(join(sdk, "templates", template));
  return text.replace(/\{\{(\w+)\}\}/g, (whole, name: string) =>
    Object.hasOwn(values, name) ? (values[name] as string) : whole,
  );
}

/** git may have given these files Windows line ends, and no shell takes those. */
function readText(file: string): string {
  return readFileSync(file, "utf8").replaceAll("\r\n", "\n");
}
