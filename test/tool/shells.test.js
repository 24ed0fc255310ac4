import { existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { test } from "../support/box.js";
import { launchNamed } from "../support/launches.js";
import { program } from "../support/machine.js";

const SHELLS = {
  bash: { flags: ["--norc", "-i"], setUp: 'eval "$(acme completion bash)"' },
  zsh: { flags: ["-f", "-i"], setUp: 'autoload compinit; compinit -u -D; eval "$(acme completion zsh)"' },
  fish: { flags: ["--no-config", "-i"], setUp: "acme completion fish | source" },
};

for (const [shell, { flags, setUp }] of Object.entries(SHELLS)) {
  describe.runIf(program(shell))(shell, () => {
    /** Types into a real interactive shell. What is typed never holds the word that is waited for. */
    const type = async (box, steps) => {
      symlinkSync(launchNamed("bun binary").file, join(box.folder("bin"), "acme"));
      const env = { PATH: `${box.path("bin")}:${box.env.PATH}`, LANG: "C.UTF-8", PS1: "> " };
      const start = [
        ["", `${setUp}; echo set''up\n`],
        ["setup", ""],
      ];
      return (await box.terminal([shell, ...flags], { steps: [...start, ...steps], env, columns: 200 })).screen;
    };

    // The line is completed, and then run with `acme` changed to `acme exec`, which prints its words.
    const WORDS = "\x01\x06\x06\x06\x06 exec\n";

    test.for([
      ["a command", "gre\t", '["greet"]'],
      ["an option", "greet --cou\t", '["greet","--count"]'],
      ["a choice after =", "greet --mood=ch\t", '["greet","--mood=cheerful"]'],
      ["a path", "db seed som\t", '["db","seed","some file.txt"]'],
      ["a value with shell syntax in it", "db seed --table a\t", '["db","seed","--table","a:$(touch pwned)"]'],
    ])("Tab completes %s", async ([, keys, words], { box }) => {
      box.write({ "some file.txt": "" });
      expect(
        await type(box, [
          ["", `acme ${keys}${WORDS}`],
          ['"]', "exit\n"],
        ]),
      ).toContain(words);
      expect(existsSync(join(box.cwd, "pwned"))).toBe(false);
    });

    test("the list of candidates has descriptions", async ({ box }) => {
      const screen = await type(box, [
        ["", "acme \t\t"],
        ["Greet someone", "\x05\x15exit\n"],
      ]);
      expect(screen).toContain("Work with the database");
    });
  });
}
