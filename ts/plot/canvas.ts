// What Plot needs of a page. Outside a browser there is no document, and the one that stands in has no canvas, on
// which Plot paints its ramps and rasters.
import { document } from "#document";
import { allocate } from "../base/dtype.js";
import { channelsOf, OPAQUE } from "./colors.js";
import { CHANNELS, toPngUrl } from "./png.js";

interface Pixels {
  data: Uint8ClampedArray;
  width: number;
  height: number;
}

/** A canvas and its context in one. Plot only fills single pixels of its first row, or puts a whole image. */
export class Canvas {
  width = 0;
  height = 0;
  fillStyle = "#000000";
  globalAlpha = 1;
  #data?: Uint8ClampedArray;

  get data(): Uint8ClampedArray {
    this.#data ??= this.createImageData(this.width, this.height).data;
    return this.#data;
  }

  getContext(): this {
    return this;
  }

  createImageData(width: number, height: number): Pixels {
    const { buffer, byteOffset, length } = allocate(Uint8Array, CHANNELS * width * height).fill(0);
    return { data: new Uint8ClampedArray(buffer, byteOffset, length), width, height };
  }

  putImageData({ data }: Pixels): void {
    this.#data = data;
  }

  getImageData(): Pixels {
    return { data: this.data.slice(), width: this.width, height: this.height };
  }

  clearRect(): void {
    this.data.fill(0);
  }

  fillRect(x: number): void {
    const [red = 0, green = 0, blue = 0, opacity = OPAQUE] = channelsOf(String(this.fillStyle)) ?? [];
    this.data.set([red, green, blue, opacity * this.globalAlpha], CHANNELS * x);
  }

  toDataURL(): string {
    return toPngUrl(this.data, this.width);
  }
}

/** A document for Plot's option of that name. A page gets the same canvas as a script, and so the same figure. */
export function documentForPlot(onCanvas?: (canvas: Canvas) => void): Document {
  const createElement = (name: string): unknown => {
    if (name !== "canvas") return document.createElement(name);
    const canvas = new Canvas();
    onCanvas?.(canvas);
    return canvas;
  };
  return new Proxy(document, {
    get(target, key) {
      const value = key === "createElement" ? createElement : Reflect.get(target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
