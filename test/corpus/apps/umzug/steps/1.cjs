exports.up = async () => console.log("step", require("../word.cjs"));
