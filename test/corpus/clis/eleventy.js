// needs @11ty/eleventy@3.1.8
export default {
  files: {
    "index.md": "# {{ 'hi' | upcase }}",
    "eleventy.config.mjs": "export default () => ({ dir: { output: 'site' } });",
  },
  runs: ["--quiet"],
};
