import { PassThrough, type Readable, type Writable } from "node:stream";
import { attempt } from "../errors.ts";
import { ProtocolErrorCode } from "../vendor/mcp.ts";

export const REQUEST_LIMIT: number = 10 * 2 ** 20;
/** Of a request that is too large, this much of each end is kept, to find its id. */
const EDGE = 1024;
const ID = String.raw`"id"\s*:\s*(-?\d+|"(?:[^"\\]|\\.)*")`;
/** A client puts the id before the parameters or after them. With no brace in between, it is the request's own. */
const ID_AT_START = new RegExp(String.raw`^\s*\{[^{}]*?${ID}`);
const ID_AT_END = new RegExp(String.raw`${ID}[^{}]*\}\s*$`);

/** Passes on each line of `input` that is within the limit, and answers any other. The SDK would close the connection. */
export function limitRequests(input: Readable, answers: Writable): Readable {
  const requests = new PassThrough();
  let pieces: Buffer[] = [];
  let size = 0;
  const add = (piece: Buffer): void => {
    pieces.push(piece);
    size += piece.length;
    if (size <= REQUEST_LIMIT) return;
    const kept = Buffer.concat(pieces);
    pieces = [kept.subarray(0, EDGE), kept.subarray(-EDGE)];
  };
  input.on("data", (chunk: Buffer) => {
    let start = 0;
    for (let end = chunk.indexOf("\n") + 1; end > 0; end = chunk.indexOf("\n", start) + 1) {
      add(chunk.subarray(start, end));
      if (size <= REQUEST_LIMIT) requests.write(Buffer.concat(pieces));
      else answers.write(refusal(String(pieces[0]), String(pieces[1])));
      [pieces, size, start] = [[], 0, end];
    }
    add(chunk.subarray(start));
  });
  for (const event of ["end", "close", "error"]) input.on(event, () => requests.end());
  return requests;
}

function refusal(head: string, tail: string): string {
  const id: unknown = attempt(() => JSON.parse((ID_AT_START.exec(head) ?? ID_AT_END.exec(tail))?.[1] ?? "")) ?? null;
  const message = `the request is over the limit of ${REQUEST_LIMIT / 2 ** 20} MiB`;
  return `${JSON.stringify({ jsonrpc: "2.0", id, error: { code: ProtocolErrorCode.InvalidRequest, message } })}\n`;
}
