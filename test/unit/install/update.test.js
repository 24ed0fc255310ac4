import { expect, test } from "vitest";
import { upToDate } from "../../../src/runtime/install/update.ts";

test.for([
  ["never chose a channel", "stable", false, " For newer beta versions, run: acme update --channel beta"],
  ["chose stable", "stable", true, " To go back to it, run: acme update 1.0.0"],
  ["follows the betas", "beta", true, ""],
])("a user of a beta who %s is told what to do next", ([, channel, isChosenChannel, advice]) => {
  const { message } = upToDate("acme", "2.0.0-beta.1", "1.0.0", { channel, isChosenChannel, self: "acme update" });
  expect(message).toBe(`acme 2.0.0-beta.1 is up to date. The latest release is 1.0.0.${advice}`);
});
