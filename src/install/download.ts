import { createReadStream } from "node:fs";
import { isAbsolute, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { CliError, codeOf, isCliError, reasonOf } from "../errors.ts";
import { httpGet } from "../host/network/http.ts";
import { printStatus } from "../host/output/progress.ts";
import { releaseUrlProblem } from "./release-file.ts";
import { type ReleaseSource, withoutLogin } from "./release-source.ts";

const ATTEMPTS = 3;
const REDIRECTS = 10;
const MAX_WAIT = 10_000;

/** The bytes from `start` up to, but not including, `end`. */
interface Range {
  readonly start: number;
  readonly end: number;
}

interface Part {
  /** Is called for each try, so that a retry can go on where the last try stopped. */
  range(): Range;
  /** Where the redirects last led. The next part of the file is requested from there. */
  readonly shortcut: { url?: string };
}

/** `isWhole` says that the server ignored the range, and sends the whole file. */
type Consumer<T> = (body: AsyncIterable<Uint8Array>, isWhole: boolean) => Promise<T>;

export class NotFound extends CliError {}

class RetryableError extends Error {
  wait: number | undefined;
}

/** Streams one file of the release, or a part of it, into `consume`. A temporary failure is retried. */
export async function download<T>(source: ReleaseSource, path: string, consume: Consumer<T>, part?: Part): Promise<T> {
  const folder = source.base.startsWith("file:") ? fileURLToPath(source.base) : isAbsolute(source.base) && source.base;
  const address = folder ? join(folder, path) : `${source.base.replace(/\/+$/, "")}/${path}`;
  for (let tries = 1; ; tries++) {
    try {
      const range = part?.range();
      if (!folder) return await open(address, source, consume, range, part?.shortcut);
      return await consume(createReadStream(address, range && { start: range.start, end: range.end - 1 }), !range);
    } catch (error) {
      source.signal.throwIfAborted();
      if (isCliError(error)) throw error;
      if (folder && codeOf(error) === "ENOENT") throw new NotFound(`there is no ${address}`);
      const reason = error instanceof AggregateError ? reasonOf(error.errors[0]) : reasonOf(error);
      if (/CERT|SIGNATURE|ISSUER/.test(codeOf(error) ?? "")) {
        throw new CliError(`cannot trust ${address}: ${reason}`, {
          hint: "For a private CA, set NODE_EXTRA_CA_CERTS to its certificate file.",
        });
      }
      if (folder || tries === (source.attempts ?? ATTEMPTS) || codeOf(error) === "ENOSPC")
        throw new CliError(`cannot download ${address}: ${reason}`);
      printStatus(`Trying again: ${reason}`);
      const asked = error instanceof RetryableError ? error.wait : undefined;
      await delay(Math.min(MAX_WAIT, asked ?? 500 * tries), undefined, { signal: source.signal });
    }
  }
}

export function downloadSmall(source: ReleaseSource, path: string, limit: number): Promise<Buffer> {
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

async function open<T>(
  address: string,
  source: ReleaseSource,
  consume: Consumer<T>,
  range: Range | undefined,
  shortcut: Part["shortcut"] = {},
): Promise<T> {
  const known = shortcut.url;
  shortcut.url = undefined;
  let url = known ?? address;
  for (let hop = 0; hop <= REDIRECTS; hop++) {
    const problem = releaseUrlProblem(url);
    if (problem)
      throw new CliError(`refusing ${url === address ? url : `a redirect to ${withoutLogin(url)}`}: ${problem}`);
    const isOwnOrigin = new URL(url).origin === new URL(address).origin;
    const sent = {
      "user-agent": source.userAgent,
      ...(range && { range: `bytes=${range.start}-${range.end - 1}` }),
      ...(source.login && isOwnOrigin && { authorization: source.login }),
    };
    const { status, headers, body, discard } = await httpGet(new URL(url), sent, source.signal);
    if (status === 200 || (range && status === 206)) {
      const result = await consume(body, status === 200).finally(discard);
      shortcut.url = url;
      return result;
    }
    discard();
    if (status >= 300 && status < 400 && headers.location) {
      url = new URL(headers.location, url).href;
    } else if (known) {
      // A signed link, such as GitHub's, lasts only for minutes.
      return open(address, source, consume, range, shortcut);
    } else if (status === 408 || status === 429 || status >= 500) {
      const wait = /^\d+$/.test(headers["retry-after"] ?? "") ? Number(headers["retry-after"]) * 1000 : undefined;
      throw Object.assign(new RetryableError(`the server answered ${status}`), { wait });
    } else {
      throw new (status === 404 ? NotFound : CliError)(`cannot download ${address}: the server answered ${status}`, {
        hint: loginHint(status, address, source),
      });
    }
  }
  throw new CliError(`cannot download ${address}: more than ${REDIRECTS} redirects`);
}

function loginHint(status: number, address: string, { login, tokenVariable }: ReleaseSource): string | undefined {
  if (new URL(address).hostname === "github.com")
    return status === 404 ? "The releases of a private repository cannot be fetched from GitHub." : undefined;
  if (status !== 401 && status !== 403) return undefined;
  return login ? "The server did not accept the login." : `If the releases are behind a login, set ${tokenVariable}.`;
}
