// needs less@4.9.1
export default {
  files: {
    "a.less": "@c: red; a { b { color: @c } }",
  },
  runs: ["a.less out.css"],
  bin: "lessc",
};
