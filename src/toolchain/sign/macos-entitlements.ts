/**
 * The entitlements of stock Bun and Node. Under the hardened runtime, which notarization demands, an engine without them
 * crashes. Node's get-task-allow is left out, since notarization refuses it.
 */
const ENTITLEMENTS = [
  "allow-dyld-environment-variables",
  "allow-jit",
  "allow-unsigned-executable-memory",
  "disable-executable-page-protection",
  "disable-library-validation",
].map((name) => `com.apple.security.cs.${name}`);

export function entitlementsAsXml(): Buffer {
  return Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
${ENTITLEMENTS.map((key) => `\t<key>${key}</key>\n\t<true/>\n`).join("")}</dict>
</plist>
`);
}

/** Apple's form: version 1, and then a set of pairs in the order of their keys. */
export function entitlementsAsDer(): Buffer {
  const pairs = ENTITLEMENTS.map((key) => der(0x30, der(0x0c, Buffer.from(key)), der(0x01, Buffer.of(0xff))));
  return der(0x70, der(0x02, Buffer.of(1)), der(0xb0, ...pairs));
}

function der(tag: number, ...parts: Buffer[]): Buffer {
  const { length } = Buffer.concat(parts);
  const size = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), ...parts]);
}
