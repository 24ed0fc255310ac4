import { createReadStream } from "node:fs";
import { isAbsolute, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { CliError, codeOf, isCliError } from "../define/cli-error.ts";
import { reasonOf } from "../host/files/read-write.ts";
import { httpGet } from "../host/network/http.ts";
import { note } from "../host/output/progress.ts";
import { releaseUrlProblem } from "./release-file.ts";

const ATTEMPTS = 3;
const REDIRECTS = 10;
const LONGEST_WAIT = 10_000;

/** Where releases are, and how to ask for them. */
export interface Source {
  /** A URL or a folder. */
  readonly base: string;
  readonly userAgent: string;
  readonly signal: AbortSignal;
}

export class NotFound extends CliError {}

/** A failure that may pass. */
class Busy extends Error {
  wait: number | undefined;
}

/** Streams one file of the release into `consume`, starting over after a failure that may pass. */
export async function download<T>(
  source: Source,
  path: string,
  consume: (body: AsyncIterable<Uint8Array>) => Promise<T>,
): Promise<T> {
  const folder = source.base.startsWith("file:") ? fileURLToPath(source.base) : isAbsolute(source.base) && source.base;
  const address = folder ? join(folder, path) : `${source.base.replace(/\/+$/, "")}/${path}`;
  const shown = address.replace(/\/\/[^/]*@/, "//");
  for (let attempt = 1; ; attempt++) {
    try {
      return await consume(folder ? createReadStream(address) : await open(address, shown, source));
    } catch (error) {
      source.signal.throwIfAborted();
      if (isCliError(error)) throw error;
      if (folder && codeOf(error) === "ENOENT") throw new NotFound(`there is no ${address}`);
      const reason = error instanceof AggregateError ? reasonOf(error.errors[0]) : reasonOf(error);
      if (/CERT|SIGNATURE|ISSUER/.test(codeOf(error) ?? "")) {
        throw new CliError(`cannot trust ${shown}: ${reason}`, {
          hint: "For a private CA, set NODE_EXTRA_CA_CERTS to its certificate file.",
        });
      }
      if (folder || attempt === ATTEMPTS || codeOf(error) === "ENOSPC")
        throw new CliError(`cannot download ${shown}: ${reason}`);
      note(`Trying again: ${reason}`);
      const asked = error instanceof Busy ? error.wait : undefined;
      await delay(Math.min(LONGEST_WAIT, asked ?? 500 * attempt), undefined, { signal: source.signal });
    }
  }
}

export function downloadSmall(source: Source, path: string, limit: number): Promise<Buffer> {
  return download(source, path, async (body) => {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      if (size > limit) throw new CliError(`${path} is over its limit of ${limit} bytes`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  });
}

async function open(address: string, shown: string, source: Source): Promise<AsyncIterable<Uint8Array>> {
  let url = address;
  for (let hop = 0; hop <= REDIRECTS; hop++) {
    const problem = releaseUrlProblem(url);
    if (problem) throw new CliError(`refusing ${hop === 0 ? shown : `a redirect to ${url}`}: ${problem}`);
    const { status, headers, body, discard } = await httpGet(new URL(url), source.userAgent, source.signal);
    if (status === 200) return body;
    discard();
    if (status >= 300 && status < 400 && headers.location) {
      url = new URL(headers.location, url).href;
    } else if (status === 408 || status === 429 || status >= 500) {
      const wait = /^\d+$/.test(headers["retry-after"] ?? "") ? Number(headers["retry-after"]) * 1000 : undefined;
      throw Object.assign(new Busy(`the server answered ${status}`), { wait });
    } else {
      throw new (status === 404 ? NotFound : CliError)(`cannot download ${shown}: the server answered ${status}`);
    }
  }
  throw new CliError(`cannot download ${shown}: more than ${REDIRECTS} redirects`);
}
