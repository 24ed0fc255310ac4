// needs prettier@3.10.3
export default {
  files: {
    "a.ts": "let a:number=1",
    "b.md": "*  hi",
  },
  runs: ["--check .", "--write --log-level warn ."],
};
