import { crypto, fs } from "../process/node-builtins.ts";

/** The SHA-256 of a file of any size, in hex. */
export async function hashFile(file: string): Promise<string> {
  const hash = crypto().createHash("sha256");
  for await (const chunk of fs().createReadStream(file, { highWaterMark: 2 ** 18 })) hash.update(chunk);
  return hash.digest("hex");
}
