// The table of units. What it selects, in its order, is what the raster and the analyses use.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { Details } from "../data/types.js";
import { messageOf } from "../message.js";
import { change, detailsOf, opened, selectedUnits } from "../state.js";
import { cellText } from "./format.js";
import { useProblem } from "./problem.js";
import { compareCells, parseFilter } from "./unit-filter.js";

/** In CSS pixels, as in style.css. Only the rows in view, and some beyond, are made. */
const ROW_HEIGHT = 24;
const ROWS_MADE = 60;
const ROWS_ABOVE = 10;
const UNSORTED = { column: -1, sign: 1 };

function Table({ group, keys, columns: metadata }: Details["units"] & { group: string }): JSX.Element {
  const columns: Details["units"]["columns"] = [["unit", keys], ...metadata];
  const [sort, filter, top] = [useRef(UNSORTED), useRef(""), useSignal(0)];
  /** Text that could not be read. `filter` is the last that could. */
  const unread = useSignal<{ text: string; reason: string }>();
  const selected = new Set(selectedUnits.value);

  // An order from elsewhere, such as the address or a result, stands until a column is clicked.
  const [given, chosenHere] = [useRef<number[]>([]), useRef<number[]>(undefined)];
  if (chosenHere.current !== selectedUnits.value) {
    const places = new Map(selectedUnits.value.map((key, i) => [key, i]));
    given.current = keys.map((key, row) => places.get(key) ?? keys.length + row);
    [chosenHere.current, sort.current] = [selectedUnits.value, UNSORTED];
    // A filter stays only while it describes the selection.
    const passes = parseFilter(filter.current, columns);
    if (keys.some((key, row) => places.has(key) !== passes(row))) filter.current = "";
  }
  function rowsShown(): number[] {
    const { column, sign } = sort.current;
    const values = columns[column]?.[1] ?? given.current;
    const isMissing = (row: number): number => Number(Number.isNaN(values[row]));
    return [...keys.keys()]
      .filter(parseFilter(filter.current, columns))
      .sort((a, b) => isMissing(a) - isMissing(b) || sign * compareCells(values[a]!, values[b]!));
  }
  function select(test: (key: number) => boolean): void {
    chosenHere.current = rowsShown()
      .map((row) => keys[row]!)
      .filter(test);
    change({ units: chosenHere.current });
  }

  function setFilter(text: string): void {
    try {
      parseFilter(text, columns);
      [filter.current, unread.value] = [text, undefined];
      select(() => true);
    } catch (error) {
      unread.value = { text, reason: messageOf(error) };
    }
  }
  function sortBy(column: number): void {
    sort.current = { column, sign: sort.current.column === column ? -sort.current.sign : 1 };
    select((key) => selected.has(key));
  }

  const rows = rowsShown();
  const first = Math.max(0, Math.min(rows.length, Math.floor(top.value / ROW_HEIGHT)) - ROWS_ABOVE);
  const gap = (count: number): JSX.Element => <tr style={{ height: `${Math.max(0, count) * ROW_HEIGHT}px` }} />;
  const isAll = selected.size === rows.length;
  const kept = filter.current.trim() ? `is still filtered by "${filter.current}"` : "is unchanged";
  const [marks, reason] = useProblem(unread.value && `${unread.value.reason} The selection ${kept}.`);
  return (
    <section class="units" aria-label="Units">
      <h2>
        Units{" "}
        <small role="status">
          {selected.size} of {keys.length} selected
        </small>
        {opened.value!.entries.filter(({ kind }) => kind === "units").length > 1 && <small>, in {group}</small>}
      </h2>
      <input
        aria-label="Filter"
        value={unread.value?.text ?? filter.current}
        placeholder="Filter, as: rate > 1, hippocampus"
        onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        {...marks}
      />
      {reason}
      {rows.length === 0 && keys.length > 0 && <small class="faint">No unit passes this filter.</small>}
      <div
        class="scroll"
        onScroll={({ currentTarget }) => {
          top.value = currentTarget.scrollTop;
        }}
      >
        <table>
          <thead>
            <tr>
              <th>
                <input type="checkbox" aria-label="Select all" checked={isAll} onChange={() => select(() => !isAll)} />
              </th>
              {columns.map(([name], i) => (
                <th
                  key={name}
                  aria-sort={sort.current.column !== i ? "none" : sort.current.sign > 0 ? "ascending" : "descending"}
                >
                  <button type="button" class="link" onClick={() => sortBy(i)}>
                    {name}
                  </button>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {gap(first)}
            {rows.slice(first, first + ROWS_MADE).map((row) => (
              <tr key={keys[row]}>
                <td>
                  <input
                    type="checkbox"
                    aria-label={`Unit ${keys[row]}`}
                    checked={selected.has(keys[row]!)}
                    onChange={() => select((key) => selected.has(key) !== (key === keys[row]))}
                  />
                </td>
                {columns.map(([name, values]) => (
                  <td key={name}>{cellText(values[row]!, 5)}</td>
                ))}
              </tr>
            ))}
            {gap(rows.length - first - ROWS_MADE)}
          </tbody>
        </table>
      </div>
    </section>
  );
}

export function Units({ group }: { group: string }): JSX.Element {
  const details = detailsOf("units", group);
  if (!details) return <progress aria-label="Reading the units" />;
  return details instanceof Error ? (
    <p class="error" role="alert">
      {details.message}
    </p>
  ) : (
    <Table group={group} {...details} />
  );
}
