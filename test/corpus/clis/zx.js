// needs zx@8.8.5
export default {
  files: {
    "a.mjs": "echo(await $`echo 'a b'`); await $`exit 4`;",
  },
  runs: [["a.mjs", 1]],
};
