/** The files of a plugin for the test app. `commands` gives each command's module as text, by its words. */
export function pluginFiles(name, commands, { bootline, files, extension = "mjs", ...json } = {}) {
  const modules = Object.keys(commands).map((words) => [words, `./${words.replaceAll(" ", "-")}.${extension}`]);
  const declared = modules.map(([words, module]) => [words, { description: `From ${name}`, module }]);
  return {
    "package.json": {
      name,
      version: "1.0.0",
      ...json,
      bootline: { host: "acme", commands: Object.fromEntries(declared), ...bootline },
    },
    ...Object.fromEntries(modules.map(([words, module]) => [module, commands[words]])),
    ...files,
  };
}

export const printing = (text) => `export default { run() { console.log(${JSON.stringify(text)}); } };`;
