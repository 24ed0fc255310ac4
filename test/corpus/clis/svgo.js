// needs svgo@4.1.0
export default {
  files: {
    "a.svg": "<svg xmlns='http://www.w3.org/2000/svg'><!-- note --><g><rect width='1.000' height='1'/></g></svg>",
  },
  runs: ["a.svg --quiet --output out.svg"],
};
