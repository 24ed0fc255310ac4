// Runs as a process of its own, for templates/node/source-hooks.cjs. It answers one question about an app's source that
// a plain Node cannot: where an import leads, what a TypeScript file compiles to, or what a data file holds.

import { dirname } from "node:path";
import { pathToFileURL } from "node:url";

type Question =
  | { readonly resolve: string; readonly importer: string }
  | { readonly compile: string; readonly tsconfig?: string }
  | { readonly data: string; readonly type: string };

async function answer(question: Question): Promise<string> {
  if ("resolve" in question) return pathToFileURL(Bun.resolveSync(question.resolve, dirname(question.importer))).href;
  if ("data" in question) {
    const { default: value } = await import(question.data, question.type ? { with: { type: question.type } } : {});
    const names = typeof value === "object" && !Array.isArray(value) ? Object.keys(value ?? {}) : [];
    const named = names
      .filter((name) => name !== "default")
      .map(
        (name, at) =>
          `const value${at} = data[${JSON.stringify(name)}]; export { value${at} as ${JSON.stringify(name)} };`,
      );
    return [`const data = JSON.parse(${JSON.stringify(JSON.stringify(value))}); export default data;`, ...named].join(
      "\n",
    );
  }
  // Of Bun's compilers, only the bundler writes out the helpers for decorators. Here it leaves every import alone.
  const { outputs } = await Bun.build({
    entrypoints: [question.compile],
    external: ["*"],
    target: "node",
    format: question.compile.endsWith(".cts") ? "cjs" : "esm",
    env: "disable",
    define: {
      "process.env.NODE_ENV": "process.env.NODE_ENV",
      "import.meta.env": "process.env",
      "import.meta.dir": "import.meta.dirname",
      "import.meta.path": "import.meta.filename",
    },
    jsx: { development: false },
    ...(question.tsconfig && { tsconfig: question.tsconfig }),
  });
  return (await outputs[0]?.text()) ?? "";
}

await Bun.write(Bun.stdout, await answer(JSON.parse(process.argv[2] ?? "") as Question));
