import { expect, test } from "vitest";
import { Secrets } from "../../../../src/runtime/boot/run/secrets.ts";

test("secrets are found by their variable's name, and masked in JSON and URLs too", () => {
  const variables = {
    x_token: "tok-1",
    MY_KEY: "key-2",
    KEYBOARD: "qwerty",
    DATABASE_URL: "pg://me:pass-3@db/x",
    A_SECRET: "on",
  };
  Object.assign(process.env, variables);
  const secrets = new Secrets();
  secrets.add(['a"b c']);
  expect(secrets.mask(Object.values(variables).join(" "))).toBe("*** *** qwerty pg://me:***@db/x on");
  expect(secrets.mask(`${JSON.stringify('a"b c')} ${encodeURIComponent('a"b c')}`)).toBe('"***" ***');
});

test.for([3, 300])("with %i secrets of one length, each is masked, and a longer one first", (count) => {
  const secrets = new Secrets();
  const values = Array.from({ length: count }, (_, at) => `<${String(at).padStart(3, "0")}>`);
  for (const value of values) secrets.add([value]);
  secrets.add(["x<001>y"]);
  expect(secrets.mask(`<000><002> <999> x<001>y <00<001>${values.at(-1)}`)).toBe("****** <999> *** <00******");
});

test("a name that grows in upper case does not shift the others", () => {
  Object.assign(process.env, { straße: "no secret", LATER_TOKEN: "tok-9" });
  expect(new Secrets().mask("no secret tok-9")).toBe("no secret ***");
});
