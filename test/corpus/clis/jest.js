// needs jest@30.5.2
export default {
  files: {
    "package.json": {
      name: "demo",
    },
    "a.test.js": "test('a', () => expect({ a: 1 }).toMatchSnapshot());",
    "b.test.js": "test('b', () => expect(1).toBe(2));",
  },
  runs: [["--maxWorkers 2 --cacheDirectory ../cache", 1]],
};
