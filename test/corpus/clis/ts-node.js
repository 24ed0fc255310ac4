// needs ts-node@10.9.2 typescript@5.9.3
export default {
  bin: "ts-node",
  files: {
    "tsconfig.json": { compilerOptions: { module: "commonjs" } },
    "a.ts": "import { Kind } from './b';\nconsole.log(Kind.Small);",
    "b.ts": "export enum Kind { Small = 1 }",
    "bad.ts": "const count: number = 'one';",
  },
  runs: ["a.ts", ["bad.ts", 1], "-p -e 6*7"],
};
