import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from "node:http";
import type { AgentOptions } from "node:https";
import { http, https } from "../process/node-builtins.ts";
import { certificateAuthorities } from "./certificates.ts";
import { proxyFor } from "./proxy.ts";

// This folder makes requests honour the user's proxy and certificate authorities, as curl does.

/** No answer, or no further byte, for this long ends a request. */
const SILENCE_LIMIT = 20_000;

interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: AsyncIterable<Uint8Array>;
  discard(): void;
}

/** One GET, through the user's proxy and with their certificate authorities. Redirects are the caller's to follow. */
export function httpGet(url: URL, headers: OutgoingHttpHeaders, signal: AbortSignal): Promise<HttpResponse> {
  const isSecure = url.protocol === "https:";
  const ca = isSecure ? certificateAuthorities() : undefined;
  const client = isSecure ? https() : http();
  const proxy = proxyFor(url);
  const proxyEnv = proxy ? { HTTP_PROXY: proxy, HTTPS_PROXY: proxy } : {};
  const agent = new client.Agent({ proxyEnv, ...(ca && { ca }) } as AgentOptions);
  return new Promise((resolve, reject) => {
    let response: IncomingMessage | undefined;
    const silence = setTimeout(() => {
      const error = new Error(`no data for ${SILENCE_LIMIT / 1000} seconds`);
      reject(error);
      (response ?? request).destroy(error);
    }, SILENCE_LIMIT);
    const discard = (): void => {
      clearTimeout(silence);
      response?.destroy();
      agent.destroy();
    };
    async function* read(message: IncomingMessage): AsyncGenerator<Uint8Array> {
      try {
        for await (const chunk of message) {
          silence.refresh();
          yield chunk as Uint8Array;
        }
      } finally {
        discard();
      }
    }
    const request = client.get(url, { agent, signal, headers, ...(ca && { ca }) }, (message) => {
      response = message;
      resolve({ status: message.statusCode ?? 0, headers: message.headers, body: read(message), discard });
    });
    request.on("error", (error) => {
      if (!response) discard();
      reject(error);
    });
  });
}
