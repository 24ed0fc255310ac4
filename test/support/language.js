import { describe, inject } from "vitest";
import { testIn } from "./box.js";

/** Like `inEachLaunch`, for test/fixtures/language: the app that uses all that a command can declare. */
export function inEachLanguageLaunch(declare) {
  for (const launch of inject("languageLaunches").filter(({ shim, qemu }) => !shim && !qemu))
    describe(launch.name, () => declare(testIn(launch), launch));
}
