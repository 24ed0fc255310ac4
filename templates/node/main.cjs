// The main script of a Node binary. It serves the app's chunks from the binary's assets to Node's own module loader.
const Module = require("node:module");
const { getAsset } = require("node:sea");

// Beneath the executable, where no real file can be.
const base = `${require("node:url").pathToFileURL(process.execPath).href}/`;

globalThis[Symbol.for("bootline.hooks")] = Module.registerHooks({
  resolve(specifier, context, next) {
    const isChunk = specifier.startsWith("./") && context.parentURL?.startsWith(base);
    const url = isChunk ? base + specifier.slice(2) : specifier;
    return url.startsWith(base) ? { url, format: "module", shortCircuit: true } : next(specifier, context);
  },
  load(url, context, next) {
    if (!url.startsWith(base)) return next(url, context);
    return { format: "module", source: getAsset(url.slice(base.length), "utf8"), shortCircuit: true };
  },
});

// From Node 25.5 on, import() in this script loads only Node's own modules. In an ordinary module it loads any.
new Module("")._compile(`import(${JSON.stringify(`${base}main.js`)});`, `${process.execPath}/loader.cjs`);
