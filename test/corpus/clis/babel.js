// needs @babel/cli@8.1.8 @babel/core@8.1.9
export default {
  files: {
    "a.js": "old(1);",
    "rename.cjs": "module.exports = () => ({ visitor: { Identifier({ node }) { node.name = 'renamed'; } } });",
  },
  runs: ["a.js --plugins ./rename.cjs --out-file out.js"],
};
