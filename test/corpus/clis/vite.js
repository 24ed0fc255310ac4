// needs vite@8.4.4
export default {
  files: {
    "index.html": "<script type=module src=./a.ts></script>",
    "a.ts": "console.log(1 as number);",
  },
  runs: ["build --logLevel error"],
};
