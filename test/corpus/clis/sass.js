// needs sass@2.1.0
export default {
  files: {
    "a.scss": "$c: red; a { b { color: $c } }",
    "bad.scss": "a {",
  },
  runs: ["a.scss out.css --no-source-map", ["bad.scss", 65]],
};
