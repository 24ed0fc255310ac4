// needs jsdoc@4.0.5
export default {
  files: { "a.js": "/** Adds two numbers.\n * @param {number} a\n * @param {number} b\n */\nfunction add(a, b) {}" },
  runs: ["--explain a.js", "a.js"],
};
