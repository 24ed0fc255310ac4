import { describe, inject } from "vitest";
import { testIn } from "./box.js";

/** Declares the same tests for each way to launch test/fixtures/language. */
export function inEachLanguageLaunch(declare) {
  for (const [name, command] of Object.entries(inject("languageApp"))) {
    const launch = { name, command, emulator: [], built: !name.startsWith("source"), isBinary: command.length === 1 };
    describe(name, () => declare(testIn(launch), launch));
  }
}
