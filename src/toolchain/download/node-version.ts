export const DEFAULT_NODE = "24.23.0";
