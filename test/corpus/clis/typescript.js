// needs typescript@5.9.3
export default {
  files: {
    "good.ts": "export const n: number = 1;",
    "bad.ts": "export const n: number = 'text';",
  },
  runs: ["good.ts --declaration", ["bad.ts --noEmit", 2]],
  bin: "tsc",
};
