import { toBlob } from "tetrode/io";
import { expect, it, onTestFinished, vi } from "vitest";
import { launch } from "../support/process.js";
import { network } from "./problems.js";

it("examples/server.ts answers, refuses bad and large uploads, and cancels when a client leaves", async () => {
  const { child, match } = await launch(process.execPath, ["--import", "tsx", "examples/server.ts"], /http:\S+/, {
    PORT: "0",
    UPLOAD_LIMIT: "20000000",
  });
  onTestFinished(() => child.kill());
  const post = (route, body, signal?) =>
    fetch(match[0] + route, { method: "POST", body, signal, headers: { "content-type": "application/octet-stream" } });
  const expectPending = (pending, timeout) =>
    vi.waitFor(async () => expect(await (await fetch(`${match[0]}/health`)).json()).toEqual({ pending }), {
      timeout,
      interval: 10,
    });

  expect(await (await post("/peaks?prominence=2", toBlob([0, 1, 0, 5, 0], "npy"))).json()).toEqual({
    peaks: [3],
    prominences: [5],
  });
  expect((await (await post("/fit?neurons=3", toBlob(network().counts, "npz"))).json()).coef).toHaveLength(24);
  const bad = await post("/peaks", "not a file");
  expect([bad.status, (await bad.json()).code]).toEqual([400, "FILE_INVALID"]);
  // The server may close the connection before the client has sent it all.
  expect(
    await post("/peaks", new Uint8Array(20_000_001)).then(
      ({ status }) => status,
      ({ cause }) => cause.code,
    ),
  ).toBeOneOf([413, "EPIPE", "ECONNRESET"]);

  // Left alone, this search of 1,600 features would take many minutes.
  const controller = new AbortController();
  const wide = { data: new Uint8Array(50_000 * 200).map((_, i) => (i * i) % 7919 < 400), shape: [50_000, 200] };
  const leaving = post("/fit?neurons=200", toBlob(wide, "npy"), controller.signal);
  await expectPending(1, 30_000);
  controller.abort();
  await expect(leaving).rejects.toMatchObject({ name: "AbortError" });
  await expectPending(0, 10_000);
});
