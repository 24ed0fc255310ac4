// Scripts and scaffold files are real files under templates/, which the bundler inlines as text.
declare module "*.bash" {
  const text: string;
  export default text;
}
declare module "*.zsh" {
  export { default } from "*.bash";
}
declare module "*.fish" {
  export { default } from "*.bash";
}
declare module "*.ps1" {
  export { default } from "*.bash";
}

// Its ES modules come without the types that its main entry has.
declare module "jsonc-parser/lib/esm/main.js" {
  export * from "jsonc-parser";
}
