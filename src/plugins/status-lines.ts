export interface PluginStatus {
  readonly name: string;
  readonly version: string;
  readonly source: string;
  readonly linked: boolean;
  readonly commands: readonly string[];
  readonly clashes: readonly { readonly command: string; readonly winner: string }[];
  readonly problem?: string;
}

export function statusLines({ name, version, linked, source, commands, clashes, problem }: PluginStatus): string[] {
  return [
    `${name} ${version}${linked ? ` (linked to ${source})` : ""}${commands.length > 0 ? `: ${commands.join(", ")}` : ""}`,
    ...clashes.map(({ command, winner }) => `  clash: "${command}" belongs to ${winner}`),
    ...(problem ? [`  broken: ${problem}`] : []),
  ];
}
