import { isBun } from "../process/runtime.ts";

// Bun's fetch honours proxies and CA files by itself. Node's needs this patch, which can go once it does so by default.

const VARIABLES = ["HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy", "SSL_CERT_FILE", "CURL_CA_BUNDLE"];

/** Makes the app's `fetch` use the user's proxy and certificate authorities. Nothing loads until it is called. */
export function patchFetch(): void {
  if (isBun || !VARIABLES.some((name) => process.env[name])) return;
  const native = globalThis.fetch;
  const fetch = async (input: Parameters<typeof native>[0], init?: RequestInit): Promise<Response> =>
    native(input, await (await import("./node-dispatcher.ts")).withDispatcher(init));
  globalThis.fetch = fetch as typeof native;
}
