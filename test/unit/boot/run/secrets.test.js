import { expect, test } from "vitest";
import { Secrets } from "../../../../src/boot/run/secrets.ts";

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
