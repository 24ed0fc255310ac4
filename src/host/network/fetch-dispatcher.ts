import { EnvHttpProxyAgent } from "../../vendor/undici.ts";
import { certificateAuthorities } from "./certificates.ts";

let agent: EnvHttpProxyAgent | undefined;

/** Sends a request through the user's proxy, unless the app has chosen a dispatcher of its own. */
export function withDispatcher(init: RequestInit | undefined): RequestInit | undefined {
  if (
    (init && Reflect.get(init, "dispatcher")) ||
    !isStock(Reflect.get(globalThis, Symbol.for("undici.globalDispatcher.1")))
  )
    return init;
  if (!agent) {
    // All connections share one context, since parsing the authorities takes longer than a request does.
    const tls = {
      secureContext: process.getBuiltinModule("node:tls").createSecureContext({ ca: certificateAuthorities() }),
    };
    agent = new EnvHttpProxyAgent({ connect: tls, requestTls: tls, proxyTls: tls, proxyTunnel: false });
  }
  return { ...init, dispatcher: agent } as never;
}

/** Whether the dispatcher is the one that Node makes by itself: an Agent with no options. */
function isStock(dispatcher: object | undefined): boolean {
  if (!dispatcher) return true;
  const key = Object.getOwnPropertySymbols(dispatcher).find(({ description }) => description === "options");
  const options = Object.values(key ? Reflect.get(dispatcher, key) : {});
  const isPlain = options.every((value) => value === undefined || value === Number.POSITIVE_INFINITY);
  return (
    dispatcher.constructor.name === "Agent" &&
    isPlain &&
    Object.getPrototypeOf(dispatcher).dispatch === dispatcher["dispatch" as never]
  );
}
