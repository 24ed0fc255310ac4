// needs markdownlint-cli2@0.24.2
export default {
  files: {
    "a.md": "#Title\ntext  \n\n\n### Skip",
  },
  runs: [["--fix a.md", 1]],
};
