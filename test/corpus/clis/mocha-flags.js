// needs mocha@12.0.3
export default { files: { "gc.js": "it('collects', () => gc());" }, runs: ["--expose-gc --reporter tap gc.js"] };
