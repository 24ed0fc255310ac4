import { codeOf } from "../../errors.ts";
import { os } from "../process/node-builtins.ts";

// Clients decide by an error's message, code and cause whether to retry, and whether a program is merely not installed.
// These shims give Bun's errors the shapes that Node's have.

type Call = (this: unknown, ...args: unknown[]) => unknown;
type BunError = NodeJS.ErrnoException & { hostname?: string };

/** What undici, which is Node's `fetch`, gives as the cause where Bun gives the code on the left. */
const FETCH_CAUSES: Readonly<Record<string, { message: string; code?: string; name?: string }>> = {
  ECONNRESET: { name: "SocketError", message: "other side closed", code: "UND_ERR_SOCKET" },
  TooManyRedirects: { message: "redirect count exceeded" },
  UnexpectedRedirect: { message: "unexpected redirect" },
};
const ABORT_MESSAGES = new Map([
  ["The operation timed out.", "The operation was aborted due to timeout"],
  ["The operation was aborted.", "This operation was aborted"],
]);

export function shimFetchErrors(): void {
  const native = globalThis.fetch;
  const fetch = (...args: Parameters<typeof native>): Promise<Response> =>
    native(...args).then(withBodyErrors, (error: unknown) => {
      if (codeOf(error) !== "ERR_INVALID_URL") throw asFetchError(error, "fetch failed");
      throw new TypeError(`Failed to parse URL from ${String(args[0])}`, { cause: error });
    });
  globalThis.fetch = Object.assign(fetch, { preconnect: native.preconnect });

  // Ahead-of-time compilation freezes the prototype. Only a message is at stake.
  if (globalThis.BOOTLINE_AOT) return;
  const { get, ...descriptor } = Object.getOwnPropertyDescriptor(DOMException.prototype, "message") ?? {};
  Object.defineProperty(DOMException.prototype, "message", {
    ...descriptor,
    get(): string {
      const message = get?.call(this);
      return ABORT_MESSAGES.get(message) ?? message;
    },
  });
}

function withBodyErrors(response: Response): Response {
  for (const name of ["arrayBuffer", "blob", "bytes", "formData", "json", "text"]) {
    const read = (Reflect.get(response, name) as () => Promise<unknown>).bind(response);
    const value = (): Promise<unknown> =>
      read().catch((error: unknown) => Promise.reject(asFetchError(error, "terminated")));
    Object.defineProperty(response, name, { value, writable: true, configurable: true });
  }
  return response;
}

/** Bun's failures of the network are those with the address as their `path`. An abort's reason passes as it is. */
function asFetchError(error: unknown, message: string): unknown {
  const { code = "", path = "", syscall } = (error ?? {}) as BunError;
  if (!(error instanceof Error) || !/^https?:/.test(path)) return error;
  const known = Object.hasOwn(FETCH_CAUSES, code) ? FETCH_CAUSES[code] : undefined;
  if (known) return new TypeError(message, { cause: Object.assign(new Error(known.message), known) });
  const { hostname, port, protocol } = new URL(path);
  const [address, number] = [hostname.replace(/^\[|\]$/g, ""), Number(port || (protocol === "https:" ? 443 : 80))];
  const cause =
    syscall === "connect"
      ? Object.assign(systemError(syscall, code, ` ${address}:${number}`), { address, port: number })
      : syscall === "getaddrinfo"
        ? Object.assign(systemError(syscall, code, ` ${hostname}`), { hostname })
        : Object.assign(new Error(error.message.replace(/\.? For more information, pass .*/, "")), { code });
  return new TypeError(message, { cause });
}

/** Bun's node:child_process passes on the errors of `Bun.spawn`, so no module has to be loaded in order to reword them. */
export function shimSpawnErrors(): void {
  if (globalThis.BOOTLINE_NO_BUN_API) return;
  const reworded =
    (name: string, spawn: unknown): Call =>
    (...args) => {
      try {
        return (spawn as Call)(...args);
      } catch (error) {
        const [first] = args as [string[] | { cmd?: string[] }];
        const [file] = Array.isArray(first) ? first : (first?.cmd ?? []);
        if (/^E[A-Z\d]+$/.test(codeOf(error) ?? "")) (error as Error).message = `${name} ${file} ${codeOf(error)}`;
        throw error;
      }
    };
  (Bun as { spawn: unknown }).spawn = reworded("spawn", Bun.spawn);
  (Bun as { spawnSync: unknown }).spawnSync = reworded("spawnSync", Bun.spawnSync);
}

export function shimKillErrors(): void {
  const { kill } = process;
  process.kill = (...args) => {
    try {
      return kill.apply(process, args);
    } catch (error) {
      throw (error as BunError).syscall === "kill" ? systemError("kill", codeOf(error) ?? "") : error;
    }
  };
}

function systemError(syscall: string, code: string, detail = ""): Error {
  const number = (os().constants.errno as Record<string, number>)[code];
  return Object.assign(new Error(`${syscall} ${code}${detail}`), { errno: number && -number, code, syscall });
}
