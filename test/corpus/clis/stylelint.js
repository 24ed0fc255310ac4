// needs stylelint@18.2.0
export default {
  files: {
    ".stylelintrc.json": {
      rules: {
        "color-hex-length": "short",
        "block-no-empty": true,
      },
    },
    "a.css": "a { color: #ffffff } b {}",
  },
  runs: [["--fix a.css", 2]],
};
