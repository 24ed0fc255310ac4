import { attempt, CliError } from "../../errors.ts";
import { fs, net, tls } from "../process/node-builtins.ts";

/** The proxy through which curl would fetch `url`, if any. */
export function proxyFor(url: URL): string | undefined {
  const names = [`${url.protocol.slice(0, -1)}_proxy`, "all_proxy"].flatMap((name) => [name, name.toUpperCase()]);
  const name = names.find((each) => process.env[each]);
  if (!name || isExempt(url)) return undefined;
  const value = process.env[name]?.trim() ?? "";
  const proxy = value.includes("://") ? value : `http://${value}`;
  // The value may hold a password, so it is never shown.
  if (!URL.canParse(proxy)) throw new CliError(`${name} is not the address of a proxy`);
  const kind = new URL(proxy).protocol.slice(0, -1);
  if (kind === "http" || kind === "https") return proxy;
  throw new CliError(`${name} names a ${kind} proxy, and only http and https proxies can be used`, {
    hint: `Set ${names[0]} to one, or add ${url.hostname} to NO_PROXY, or run the installer again.`,
  });
}

/** Masks the login of every proxy that the environment names, in each spelling that another program may quote it in. */
export function hideProxyLogin(text: string): string {
  const spellings = Object.entries(process.env).flatMap(([name, value = ""]) => {
    const login = /_proxy$/i.test(name) ? /^(?:\w+:\/\/)?(.*)@/s.exec(value.trim())?.[1] : undefined;
    if (!login) return [];
    const password = login.slice(login.indexOf(":") + 1);
    const decoded = (part: string): string => attempt(() => decodeURIComponent(part)) ?? part;
    const inUrl = attempt(() => new URL(`http://${login}@host`).password) ?? "";
    return [Buffer.from(decoded(login)).toString("base64"), password, decoded(password), inUrl];
  });
  const longestFirst = spellings.filter(Boolean).sort((a, b) => b.length - a.length);
  return longestFirst.reduce((masked, spelling) => masked.replaceAll(spelling, "***"), text);
}

function isExempt(url: URL): boolean {
  const host = url.hostname.replace(/^\[|\]$|\.$/g, "");
  const port = url.port || (url.protocol === "https:" ? "443" : "80");
  const entries = (process.env.no_proxy || process.env.NO_PROXY || "").toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => {
    const name = entry.replace(/^\*?\./, "").replace(new RegExp(`\\.?(:${port})?$`), "");
    if (entry === "*" || entry === host || name.replace(/^\[|\]$/g, "") === host) return true;
    return net().isIP(host) ? isInNetwork(host, entry) : name !== "" && host.endsWith(`.${name}`);
  });
}

/** `network` is such as 10.0.0.0/8 or 10.0.0.1-10.0.0.9. */
function isInNetwork(address: string, network: string): boolean {
  const family = net().isIP(address) === 6 ? "ipv6" : "ipv4";
  const [, start = "", form, end = ""] = /^(.+)([/-])(.+)$/.exec(network) ?? [];
  const list = new (net().BlockList)();
  const add = (): void =>
    form === "/" ? list.addSubnet(start, Number(end), family) : list.addRange(start, end, family);
  return attempt(() => add() ?? list.check(address, family)) ?? false;
}

/** The runtime's authorities, the system's, and those in the files that curl and Node are usually pointed at. */
export function certificateAuthorities(): string[] {
  const files = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE", "CURL_CA_BUNDLE"].map((name) => process.env[name] ?? "");
  const extra = files.filter((file) => file && fs().existsSync(file)).map((file) => fs().readFileSync(file, "utf8"));
  const known = tls().getCACertificates
    ? [...tls().getCACertificates("default"), ...tls().getCACertificates("system")]
    : tls().rootCertificates;
  return [...new Set([...known, ...extra])];
}
