// The page's elements, by their kind. Text goes in through textContent alone.
export const byId = (id: string): HTMLElement => document.querySelector(`#${id}`)!;
export const input = (id: string): HTMLInputElement => document.querySelector(`input#${id}`)!;
export const select = (id: string): HTMLSelectElement => document.querySelector(`select#${id}`)!;
export const button = (id: string): HTMLButtonElement => document.querySelector(`button#${id}`)!;

export function say(id: string, text: string): void {
  byId(id).textContent = text;
}

export const figureWidth = (): number => Math.max(280, byId("trace").clientWidth);
export const short = (value: number): string => String(Number(value.toPrecision(3)));

/** Runs an action, and shows its error in the page. */
export async function attempt(action: () => unknown): Promise<void> {
  say("error", "");
  try {
    await action();
  } catch (error) {
    say("error", error instanceof Error ? error.message : String(error));
  }
}

export function on(id: string, event: string, action: () => unknown): void {
  byId(id).addEventListener(event, () => attempt(action));
}

export function download(name: string, blob: Blob): void {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
