import { envName } from "../define/names.ts";
import { CliError } from "../errors.ts";
import { absolutePath } from "../host/files/paths.ts";
import { build } from "../host/process/build-info.ts";

type App = { readonly name: string; readonly version: string };
type Installed = { readonly releaseUrl?: string } | undefined;

export interface ReleaseSource {
  /** A URL with no login in it, or a folder. */
  readonly base: string;
  /** The Authorization header, which only the origin of `base` gets. */
  readonly login: string | undefined;
  readonly tokenVariable: string;
  readonly userAgent: string;
  readonly signal: AbortSignal;
  readonly attempts?: number;
}

/** The address of the app's releases: from the environment, or else the receipt, or else the build. */
export function releaseAddress(name: string, receipt: Installed): string | undefined {
  return process.env[envName(name, "RELEASE_URL")] || receipt?.releaseUrl || build?.releaseUrl;
}

export function sourceOf(app: App, receipt: Installed, signal: AbortSignal): ReleaseSource {
  const address = releaseAddress(app.name, receipt);
  if (address) return sourceAt(address, app, signal);
  throw new CliError(`${app.name} does not know where its releases are`, {
    hint: `Set ${envName(app.name, "RELEASE_URL")} to their URL or folder.`,
  });
}

export function sourceAt(address: string, { name, version }: App, signal: AbortSignal): ReleaseSource {
  if (/^https?:/i.test(address) && !URL.canParse(address))
    throw new CliError(`the address of the releases of ${name} is not a URL`, {
      hint: "In a password, write / as %2F, ? as %3F and # as %23.",
    });
  const tokenVariable = envName(name, "RELEASE_TOKEN");
  const token = process.env[tokenVariable]?.trim();
  if (token && /[^!-~]/.test(token)) throw new CliError(`${tokenVariable} holds a character that no token has`);
  const password = loginIn(address);
  const basic = password && `Basic ${Buffer.from(percentDecoded(password), "latin1").toString("base64")}`;
  return {
    base: /^[a-z]{2,}:/i.test(address) ? withoutLogin(address) : absolutePath(address),
    login: token ? `Bearer ${token}` : basic,
    tokenVariable,
    userAgent: `${name}/${version}`,
    signal,
  };
}

export function loginIn(address: string): string | undefined {
  const url = /^https?:/i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  return url?.username || url?.password ? `${url.username}:${url.password}` : undefined;
}

export function withoutLogin(address: string): string {
  return address.replace(/^(\w+:\/\/)[^/?#]*@/, "$1");
}

function percentDecoded(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}
