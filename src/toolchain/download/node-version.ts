/** The Node that binaries embed, unless `bootline.node` picks another. */
export const DEFAULT_NODE = "24.23.0";
