/** One spelling for a Windows path: without quotes or the `\\?\` prefix, with backslashes, and in lower case. */
export function canonicalWindowsPath(path: string): string {
  return path
    .replace(/^'+|"|'+$/g, "")
    .replaceAll("/", "\\")
    .replace(/^\\\\\?\\UNC\\/i, "\\\\")
    .replace(/^\\\\\?\\/, "")
    .toLowerCase();
}
