// needs prettier@3.10.3
export default {
  files: {
    "a.ts": "let a:number=1",
    "b.md": "*  hi",
  },
  runs: [["--check .", 1], "--write --log-level warn ."],
};
