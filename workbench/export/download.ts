/** In milliseconds: a browser has started to save by then. */
const LINK_LIFETIME = 60_000;
/** 720 pixels then fill a page's width at 300 dots an inch. */
const PNG_SCALE = 3;

export function download(name: string, blob: Blob): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), LINK_LIFETIME);
}

/** The browser draws it, since `figureToBlob` refuses a character that its one font lacks, and a file's names may have any. */
export async function toPng(image: HTMLImageElement): Promise<Blob> {
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.naturalWidth, PNG_SCALE * image.naturalHeight);
  canvas.getContext("2d")!.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
