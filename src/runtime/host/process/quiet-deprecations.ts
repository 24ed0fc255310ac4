// A build imports this module into each bundled package that may use one of these APIs: `Buffer()`, `url.parse` and
// punycode. Node warns of them only outside node_modules, and a bundle lies outside.

const HIDDEN_IN_PACKAGES: readonly unknown[] = ["DEP0005", "DEP0040", "DEP0169"];

const emitWarning = process.emitWarning as (...args: unknown[]) => void;
process.emitWarning = (...args: unknown[]) => {
  if (!HIDDEN_IN_PACKAGES.includes(args[2])) emitWarning.apply(process, args);
};
