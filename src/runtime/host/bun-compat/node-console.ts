import { consoles } from "../process/node-builtins.ts";

type Methods = Record<string, (...args: unknown[]) => unknown>;

interface Writer {
  write(text: string): unknown;
}

/** Bun's own console quotes, indents and colours values in its own way. Its Console class follows Node, but for tables. */
export function createNodeConsole(stdout: Writer, stderr: Writer, ignoreErrors: boolean): Methods {
  const { Console } = consoles();
  const create = (options: object): Methods => new Console(options as never) as never;
  const inner = create({ stdout, stderr, ignoreErrors });
  // Bun centres each cell, and Node puts it on the left.
  const write = (table: string): unknown => inner.log?.("%s", table.replace(/│ ( +)([^│\n]*)/g, "│ $2$1").trimEnd());
  inner.table = (...args) => create({ stdout: { write }, ignoreErrors: false }).table?.(...args);
  return inner;
}

/** For a thread that runs no app. An app's run has its own console, in host/output/console.ts. */
export function useNodeConsole(): void {
  let inner: Methods | undefined;
  for (const method of Object.keys(consoles().Console.prototype)) {
    (console as unknown as Methods)[method] = (...args) => {
      inner ??= createNodeConsole(process.stdout, process.stderr, true);
      return inner[method]?.(...args);
    };
  }
}
