import type { SecureContext } from "node:tls";
import { EnvHttpProxyAgent } from "../../vendor/undici.ts";
import { tls } from "../process/node-builtins.ts";
import { certificateAuthorities } from "./proxy.ts";

let secureContext: SecureContext | undefined;
let forApp: EnvHttpProxyAgent | undefined;

/** Node's own client, with the user's certificate authorities. Unless `options` names a proxy, the variables do. */
export function createDispatcher(options: ConstructorParameters<typeof EnvHttpProxyAgent>[0] = {}): EnvHttpProxyAgent {
  // All connections share one context, since parsing the authorities takes longer than a request does.
  secureContext ??= tls().createSecureContext({ ca: certificateAuthorities() });
  const connect = { secureContext, ...options.connect };
  return new EnvHttpProxyAgent({
    ...options,
    connect,
    requestTls: connect,
    proxyTls: connect,
    proxyTunnel: false,
  } as never);
}

/** Sends a request of the app through the user's proxy, unless the app has chosen a dispatcher of its own. */
export function withDispatcher(init: RequestInit | undefined): RequestInit | undefined {
  const global = Reflect.get(globalThis, Symbol.for("undici.globalDispatcher.1"));
  if ((init && Reflect.get(init, "dispatcher")) || !isStock(global)) return init;
  forApp ??= createDispatcher();
  return { ...init, dispatcher: forApp } as never;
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
