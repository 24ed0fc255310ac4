import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from "node:http";
import type { AgentOptions } from "node:https";
import { codeOf, messageOf } from "../../errors.ts";
import { http, https, net, tls } from "../process/node-builtins.ts";
import { certificateAuthorities } from "./certificates.ts";
import { hideProxyLogin, proxyFor } from "./proxy.ts";

// This folder makes requests honour the user's proxy and certificate authorities, as curl does.

/** No answer, or no further byte, for this long ends a request. */
const SILENCE_LIMIT = 20_000;

/**
 * How long each address of a host gets to connect, at the first try. The runtimes give up on an address after 250 ms, which is
 * less than a round trip by satellite. A dead address costs this much, so only a retry waits longer.
 */
const CONNECT_PATIENCE = 1500;

export interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly body: AsyncIterable<Uint8Array>;
  discard(): void;
}

/** One GET, through the user's proxy and with their certificate authorities. Redirects are the caller's to follow. */
export function httpGet(
  url: URL,
  headers: OutgoingHttpHeaders,
  signal: AbortSignal,
  attempt = 1,
): Promise<HttpResponse> {
  const isSecure = url.protocol === "https:";

  const client = isSecure ? https() : http();
  const proxy = proxyFor(url);
  const ca = isSecure || proxy?.startsWith("https:") ? certificateAuthorities() : undefined;
  // The connection to a proxy takes none of the agent's options, only these defaults.
  if (ca && proxy?.startsWith("https:")) tls().setDefaultCACertificates?.(ca);
  net().setDefaultAutoSelectFamilyAttemptTimeout(CONNECT_PATIENCE * attempt ** 2);
  const proxyEnv = proxy ? { HTTP_PROXY: proxy, HTTPS_PROXY: proxy } : {};
  return new Promise<HttpResponse>((resolve, reject) => {
    const agent = new client.Agent({ proxyEnv, ...(ca && { ca }) } as AgentOptions);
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
  }).catch((error: unknown) => {
    throw proxy ? withoutProxyLogin(error) : error;
  });
}

/** The runtimes quote the proxy's whole address in their errors. Only the code and the text of one are kept. */
function withoutProxyLogin(error: unknown): Error {
  const message = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  return Object.assign(new Error(hideProxyLogin(message)), { code: codeOf(error) });
}
