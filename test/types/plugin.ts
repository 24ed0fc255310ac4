// Compiled, never run: a plugin whose host publishes no types.
import { defineCommand } from "bootline";

declare module "bootline" {
  interface Register {
    services: { api: Promise<{ size: number }> };
  }
}

defineCommand({ run: async ({ services }): Promise<number> => (await services.api).size });
// @ts-expect-error: no such service
defineCommand({ run: ({ services }) => services.other });
