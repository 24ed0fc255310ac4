import fc from "fast-check";

export const mostly = (usual, ...odd) => fc.oneof({ arbitrary: usual, weight: 12 }, fc.constantFrom(...odd));
export const oneOf = (...values) => fc.constantFrom(...values);
export const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(""));
