import { createReadStream } from "node:fs";
import { isAbsolute, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { CliError, codeOf, isCliError, reasonOf } from "../errors.ts";
import { decodedBody, encodingsOf, type HttpResponse } from "../host/network/http.ts";
import { printStatus } from "../host/output/progress.ts";
import { findAsset } from "./github-assets.ts";
import type { ReleaseSource } from "./release-source.ts";
import { NotFound, RetryableError, readWhole, request } from "./request.ts";

const ATTEMPTS = 3;
const MAX_WAIT = 10_000;
/** A try that got this many bytes further does not count, so a link that is cut again and again still gets to the end. */
const HEADWAY = 2 ** 16;

/** The bytes from `start` up to, but not including, `end`. */
interface Range {
  readonly start: number;
  readonly end: number;
}

/** The part that is wanted of a file whose size is known. */
interface Part {
  readonly size: number;
  /** Is called for each try, so that a retry can go on where the last try stopped. Undefined asks for the whole file. */
  range(): Range | undefined;
  /** Where the redirects last led. The next part of the file is requested from there. */
  readonly shortcut: { url?: string };
}

/** `isWhole` says that the body is the whole file, although a range may have been asked for. */
type Consumer<T> = (body: AsyncIterable<Uint8Array>, isWhole: boolean) => Promise<T>;

/** Streams one file of the release, or a part of it, into `consume`. A temporary failure is retried. */
export async function download<T>(source: ReleaseSource, path: string, consume: Consumer<T>, part?: Part): Promise<T> {
  const folder = source.base.startsWith("file:") ? fileURLToPath(source.base) : isAbsolute(source.base) && source.base;
  const address = folder ? join(folder, path) : `${source.base.replace(/\/+$/, "")}/${path}`;
  let furthest = part?.range()?.start ?? 0;
  for (let tries = 1; ; tries++) {
    try {
      if (!folder) return await open(source, { path, address, tries }, consume, part);
      const range = part?.range();
      return await consume(createReadStream(address, range && { start: range.start, end: range.end - 1 }), !range);
    } catch (error) {
      source.signal.throwIfAborted();
      if (isCliError(error)) throw error;
      if (folder && codeOf(error) === "ENOENT") throw new NotFound(`there is no ${address}`);
      const reason = reasonOf(error);
      if (/CERT|SIGNATURE|ISSUER/.test(codeOf(error) ?? "")) {
        throw new CliError(`cannot trust ${address}: ${reason}`, {
          hint: "For a private CA, set NODE_EXTRA_CA_CERTS to its certificate file.",
        });
      }
      const reached = part?.range()?.start ?? 0;
      if (reached >= furthest + HEADWAY) [furthest, tries] = [reached, 0];
      if (folder || tries === (source.attempts ?? ATTEMPTS) || codeOf(error) === "ENOSPC")
        throw new CliError(`cannot download ${address}: ${reason}`);
      printStatus(`Trying again: ${reason}`);
      const asked = error instanceof RetryableError ? error.wait : undefined;
      await delay(Math.min(MAX_WAIT, asked ?? 500 * tries), undefined, { signal: source.signal });
    }
  }
}

export function downloadSmall(source: ReleaseSource, path: string, limit: number): Promise<Buffer> {
  return download(source, path, (body) => readWhole(body, path, limit));
}

async function open<T>(
  source: ReleaseSource,
  file: { path: string; address: string; tries: number },
  consume: Consumer<T>,
  part: Part | undefined,
): Promise<T> {
  const range = part?.range();
  const asset = await findAsset(source, file.path);
  const headers = {
    "accept-encoding": "identity",
    ...(asset && { accept: "application/octet-stream" }),
    ...(range && { range: `bytes=${range.start}-${range.end - 1}` }),
  };
  const wanted = {
    address: asset ?? file.address,
    title: file.address,
    headers,
    shortcut: part?.shortcut,
    attempt: file.tries,
  };
  const response = await request(source, wanted);
  try {
    const isEncoded = encodingsOf(response).length > 0 && sizeOf(response) !== part?.size;
    if (response.status === 200) return await consume(isEncoded ? decodedBody(response) : response.body, true);
    const start = /^bytes (\d+)-/.exec(response.headers["content-range"] ?? "")?.[1];
    if (!isEncoded && Number(start ?? range?.start) === range?.start) return await consume(response.body, false);
  } finally {
    response.discard();
  }
  // A range of an encoded file, or another range than the one that was asked for, is of no use.
  return open(source, file, consume, part && { ...part, range: () => undefined });
}

/** The size of the file as the server stores it. A .tar.gz of its own size is often labelled as gzip, and is not encoded. */
function sizeOf({ status, headers }: HttpResponse): number {
  return Number(status === 206 ? headers["content-range"]?.split("/")[1] : headers["content-length"]);
}
