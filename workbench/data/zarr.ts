// The arrays of a Zarr store that is not NWB, each on the times that the store has for it.
import { NDArray, TsdFrame } from "tetrode";
import { type LazySeries, loadZarr, type ZarrOptions } from "tetrode/io";
import { type Clock, clockItem, clockNamed, clocksFor, mostlyRises, severalClocks } from "./clocks.js";
import {
  ASSUMED_RATE,
  below,
  coded,
  type Item,
  literal,
  type Signal,
  signalItems,
  sizeOf,
  takenAt,
  unreadable,
} from "./items.js";
import { MOST_VALUES_READ } from "./limits.js";
import type { Place } from "./places.js";

const METADATA = /(^|\/)(\.zarray|zarr\.json)$/;
const TIMES_SAMPLED = 4096;

/** @param key Goes before the arrays' paths. */
export async function zarrItems(key: string, place: Place, rate?: number): Promise<Item[]> {
  const fs = rate ?? ASSUMED_RATE;
  const open = (options: ZarrOptions): Promise<LazySeries> => loadZarr(place.source as File[], options);
  const call = (options: ZarrOptions): string => `await loadZarr(${place.code}, ${literal(options)})`;
  const whole = async (at: string): Promise<NDArray> =>
    NDArray.from(await (await open({ path: at, fs })).load()) as NDArray;
  const wholeCode = (at: string): string => `NDArray.from(await (${call({ path: at, fs })}).load())`;
  const keyOf = (path: string): string => (path ? below(key, path) : place.name);
  const paths = place.folder?.files.flatMap(({ path }) =>
    METADATA.test(path) ? [path.replace(METADATA, "")] : [],
  ) ?? [""];

  const [items, arrays, clocks] = [[] as Item[], new Map<string, LazySeries>(), [] as Clock[]];
  for (const path of paths.sort()) {
    try {
      const array = await open({ path, fs });
      const clock = array.shape.length === 1 ? clockNamed(path, array.length) : undefined;
      if (clock && mostlyRises((await array.slice(0, TIMES_SAMPLED)).data)) clocks.push(clock);
      else arrays.set(path, array);
    } catch (error) {
      if (paths.length === 1) throw error;
      if (!paths.some((other) => other !== path && other.startsWith(path && `${path}/`)))
        items.push(unreadable(keyOf(path), error));
    }
  }

  const users = new Map(clocks.map((clock) => [clock, [] as string[]]));
  async function arrayItems(path: string, array: LazySeries): Promise<Item[]> {
    const [own, { shape }, fitting] = [keyOf(path), array, clocksFor(path, array.shape, clocks)];
    const [clock] = fitting;
    if (!clock) return signalItems(own, array, call({ path, fs }), takenAt(rate));
    if (fitting.length > 1) return [unreadable(own, severalClocks(fitting))];
    users.get(clock)!.push(path);
    const [{ timeUnits }, timing, lazily] = [clock, `at the times in ${clock.path}`, { path, timePath: clock.path }];
    const isUpright = shape[0] === clock.length;
    if (isUpright && timeUnits === "s") return signalItems(own, await open(lazily), call(lazily), { timing });
    // The library reads an array in place only by its first axis, and its times only as seconds.
    if (shape.length > 2 || shape.reduce((all, size) => all * size) > MOST_VALUES_READ)
      return [
        unreadable(own, `An array of shape [${shape.join(", ")}] opens only with time as its first axis, in seconds.`),
      ];
    const turn = isUpright ? `.reshape([${clock.length}, ${shape[1] ?? 1}])` : ".transpose()";
    const frame = coded<Signal>(
      `new TsdFrame(${wholeCode(clock.path)}.data, ${wholeCode(path)}${turn}, ${literal({ timeUnits })})`,
      async () => {
        const values = await whole(path);
        return new TsdFrame(
          (await whole(clock.path)).data,
          isUpright ? values.reshape([clock.length, shape[1] ?? 1]) : values.transpose(),
          { timeUnits },
        );
      },
    );
    return [{ key: own, kind: "signal", about: `${sizeOf(shape)}, ${timing}`, ...frame }];
  }

  for (const [path, array] of arrays)
    items.push(...(await arrayItems(path, array).catch((error) => [unreadable(keyOf(path), error)])));
  for (const [clock, own] of users) {
    const times = coded(`${wholeCode(clock.path)}.data`, async () => (await whole(clock.path)).data);
    items.push(clockItem(keyOf(clock.path), clock, own, times));
  }
  return items;
}
