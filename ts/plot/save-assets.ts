// The files that saving a figure needs. This module stays two folders deep, as the bundles are, and spells out each
// URL so that a bundler finds it.
export const RENDERER = (): URL => new URL("../../binaries/figures/resvg.wasm", import.meta.url);

export const OWN_FONTS = {
  regular: (): URL => new URL("../../binaries/figures/Arimo-Regular.ttf", import.meta.url),
  bold: (): URL => new URL("../../binaries/figures/Arimo-Bold.ttf", import.meta.url),
  italic: (): URL => new URL("../../binaries/figures/Arimo-Italic.ttf", import.meta.url),
  boldItalic: (): URL => new URL("../../binaries/figures/Arimo-BoldItalic.ttf", import.meta.url),
};
