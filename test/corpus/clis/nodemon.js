// needs nodemon@3.1.14
export default {
  files: {
    "app.js": "console.log('app got', process.argv[2]); process.exitCode = 3;",
  },
  runs: [["--exitcrash app.js word", 1]],
};
