// needs nyc@18.0.0
// differs on Bun: process.binding
export default {
  files: {
    "package.json": {},
    "a.js": "function unused() {\n  return 1;\n}\nconsole.log('ran');",
  },
  runs: ["--reporter text-summary node a.js"],
  ignore: [".nyc_output"],
};
