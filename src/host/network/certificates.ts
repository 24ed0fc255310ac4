import { existsSync, readFileSync } from "node:fs";
import { tls } from "../process/node-builtins.ts";

/** The runtime's authorities, the system's, and those in the files that curl and Node are usually pointed at. */
export function certificateAuthorities(): string[] {
  const files = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE", "CURL_CA_BUNDLE"].map((name) => process.env[name] ?? "");
  const extra = files.filter((file) => file && existsSync(file)).map((file) => readFileSync(file, "utf8"));
  const known = tls().getCACertificates
    ? [...tls().getCACertificates("default"), ...tls().getCACertificates("system")]
    : tls().rootCertificates;
  return [...new Set([...known, ...extra])];
}
