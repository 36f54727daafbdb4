/** A file on a server, in the shape of one that was picked. The library reads a File by slices alone. */
export class RemoteFile extends File {
  constructor(
    readonly url: string,
    name: string,
    private readonly length: number,
    private readonly offset = 0,
  ) {
    super([], name);
  }

  override get size(): number {
    return this.length;
  }

  override slice(start = 0, end = this.length): RemoteFile {
    return new RemoteFile(this.url, this.name, Math.max(0, Math.min(end, this.length) - start), this.offset + start);
  }

  override async arrayBuffer(): Promise<ArrayBuffer> {
    if (this.length === 0) return new ArrayBuffer(0);
    const response = await fetch(this.url, {
      headers: { range: `bytes=${this.offset}-${this.offset + this.length - 1}` },
    }).catch(() => {
      throw new Error("its server does not answer. If that was tetrode open, start it again.");
    });
    const bytes = await response.arrayBuffer();
    if (response.ok && bytes.byteLength === this.length) return bytes;
    throw new Error(`the server answered ${response.status}, with ${bytes.byteLength} of ${this.length} bytes.`);
  }
}
