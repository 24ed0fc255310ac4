import type { Transform } from "node:stream";
import { CliError, codeOf, messageOf } from "../../errors.ts";
import { streams, zlib } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { certificateAuthorities, hideProxyLogin, proxyFor } from "./proxy.ts";

// This folder makes requests honour the user's proxy and certificate authorities, as curl does. Every request of bootline's
// own goes through `sendRequest`.

const MAX_REDIRECTS = 10;
/** No answer, or no further byte, for this long ends a request. */
const SILENCE_LIMIT = 20_000;
/**
 * How long each address of a host gets to connect, at the first try. Node gives up on an address after 250 ms, which is less
 * than a round trip by satellite. A dead address costs this much, so only a retry waits longer.
 */
const CONNECT_PATIENCE = 1500;

interface HttpRequest {
  readonly method?: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string | Blob | undefined;
  /** The Authorization header, and the only origin that gets it. */
  readonly login?: { readonly header: string; readonly origin: string } | undefined;
  readonly signal: AbortSignal;
  /** How long the answer may take to begin, in milliseconds. */
  readonly patience?: number;
  /** Counts from 1. */
  readonly attempt?: number | undefined;
  /** Sees each address before it is asked, and throws to refuse it. */
  checkUrl(url: string): void;
}

/** The body is as the server sent it, in any Content-Encoding. The caller must read it to its end, or `discard` it. */
export interface HttpResponse {
  /** Where the redirects led. */
  readonly url: string;
  readonly status: number;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: AsyncIterable<Uint8Array>;
  discard(): void;
}

/** Sends a request, and follows its redirects. */
export async function sendRequest(address: string, request: HttpRequest): Promise<HttpResponse> {
  for (let [url, hop] = [address, 0]; hop <= MAX_REDIRECTS; hop++) {
    request.checkUrl(url);
    const response = await sendOnce(new URL(url), request);
    const { location } = response.headers;
    if (response.status < 300 || response.status >= 400 || !location) return response;
    response.discard();
    url = new URL(location, url).href;
  }
  throw new CliError(`${new URL(address).host} answered with more than ${MAX_REDIRECTS} redirects`);
}

async function sendOnce(url: URL, request: HttpRequest): Promise<HttpResponse> {
  const { login, patience = SILENCE_LIMIT } = request;
  const headers = { ...request.headers, ...(login?.origin === url.origin && { authorization: login.header }) };
  const proxy = proxyFor(url);
  const stop = new AbortController();
  const silence = setTimeout(() => stop.abort(new Error(`no data for ${patience / 1000} seconds`)), patience);
  const discard = (): void => {
    clearTimeout(silence);
    stop.abort();
  };
  async function* read(body: AsyncIterable<Uint8Array> | null): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of body ?? []) {
        silence.refresh();
        yield chunk;
      }
    } finally {
      discard();
    }
  }
  try {
    const signal = AbortSignal.any([request.signal, stop.signal]);
    const answer = await transport(url, proxy, { ...request, headers, signal });
    return { ...answer, url: url.href, body: read(answer.body), discard };
  } catch (error) {
    discard();
    // The runtimes quote the proxy's whole address in their errors. Only the code and the text of one are kept.
    const cause = (error instanceof TypeError && error.cause) || error;
    const message = messageOf(cause instanceof AggregateError ? cause.errors[0] : cause);
    throw Object.assign(new Error(hideProxyLogin(message)), { code: codeOf(cause) });
  }
}

type Answer = Pick<HttpResponse, "status" | "headers"> & { readonly body: AsyncIterable<Uint8Array> | null };

/** Node's `fetch` always decodes a body, so there the request goes straight to the dispatcher that `fetch` would use. */
async function transport(url: URL, proxy: string | undefined, request: HttpRequest): Promise<Answer> {
  const { method = "GET", headers, body, signal, attempt = 1 } = request;
  if (globalThis.BOOTLINE_BUN || isBun) {
    const tls = url.protocol === "https:" || proxy?.startsWith("https:") ? { ca: certificateAuthorities() } : undefined;
    const settings = { redirect: "manual", decompress: false, timeout: false, proxy: proxy ?? false, tls } as const;
    const response = await fetch(url, { method, headers, body, signal, ...settings });
    return { status: response.status, headers: Object.fromEntries(response.headers), body: response.body };
  } else {
    const connect = { autoSelectFamily: true, autoSelectFamilyAttemptTimeout: CONNECT_PATIENCE * attempt ** 2 };
    const { createDispatcher } = await import("./node-dispatcher.ts");
    const dispatcher = createDispatcher({ httpProxy: proxy ?? "", httpsProxy: proxy ?? "", noProxy: "", connect });
    signal.addEventListener("abort", () => void dispatcher.destroy());
    const answer = await dispatcher.request({
      origin: url.origin,
      path: url.pathname + url.search,
      method,
      headers,
      body: body as never,
      signal,
    });
    answer.body.on("error", () => {});
    return { status: answer.statusCode, headers: answer.headers as Answer["headers"], body: answer.body };
  }
}

/** The encodings that the headers name, in the order in which they were applied. */
export function encodingsOf({ headers }: HttpResponse): string[] {
  const names = (headers["content-encoding"] ?? "").toLowerCase().split(/[\s,]+/);
  // Some uploads to S3 are stored with the name of the encoding in which they were sent.
  return names.filter((name) => !["", "identity", "aws-chunked", "utf-8"].includes(name));
}

/** The body as the file that it stands for. A host such as S3 sends a file as it was stored, whatever the request accepts. */
export function decodedBody(response: HttpResponse): AsyncIterable<Uint8Array> {
  const decoders = encodingsOf(response).reverse().map(decoderFor);
  if (decoders.length === 0) return response.body;
  // A failure of any part destroys the last one with it, and so reaches the reader.
  streams().pipeline([streams().Readable.from(response.body), ...decoders], () => {});
  return decoders.at(-1) as Transform;
}

function decoderFor(encoding: string): Transform {
  if (["gzip", "x-gzip", "deflate"].includes(encoding)) return zlib().createUnzip();
  if (encoding === "br") return zlib().createBrotliDecompress();
  if (encoding === "zstd" && "createZstdDecompress" in zlib()) return zlib().createZstdDecompress();
  throw new CliError(`the server's answer has an unknown encoding, "${encoding}"`);
}
