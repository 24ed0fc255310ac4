import type { Transform } from "node:stream";
import { CliError } from "../../errors.ts";
import { streams, zlib } from "../process/node-builtins.ts";
import type { HttpResponse } from "./http.ts";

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
