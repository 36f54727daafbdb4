// A result's notes, figures and tables, and the ways for each to leave.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { Outcome } from "../data/types.js";
import { download, toPng } from "../export/download.js";
import { messageOf } from "../message.js";
import { change, opened } from "../state.js";
import { darkFigure } from "./dark-figure.js";
import { cellText } from "./format.js";
import { isDark } from "./theme.js";

const ROWS_SHOWN = 100;
/** Significant digits on show, by column where four are too few. Files have every digit. */
const DIGITS: Record<string, number> = { objective: 10, time: 9 };

function Save({
  file,
  make,
  children,
}: {
  file: string;
  make: () => Blob | Promise<Blob>;
  children: string;
}): JSX.Element {
  const [isBusy, fault] = [useSignal(false), useSignal("")];
  async function save(): Promise<void> {
    [isBusy.value, fault.value] = [true, ""];
    try {
      download(file, await make());
    } catch (error) {
      fault.value = messageOf(error);
    }
    isBusy.value = false;
  }
  return (
    <>
      <button type="button" class="link" aria-label={`Save ${file}`} aria-busy={isBusy.value} onClick={save}>
        {children}
      </button>
      {fault.value && (
        <span class="error" role="alert">
          {fault.value}
        </span>
      )}
    </>
  );
}

const fileOf = (svg: string): Blob => new Blob([svg], { type: "image/svg+xml" });

/** Of the figure as it was drawn, whatever the theme. */
async function pngOf(svg: string): Promise<Blob> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(fileOf(svg)) });
  try {
    return await toPng(image);
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

function Picture({ stem, svg, label }: { stem: string; svg: string; label: string }): JSX.Element {
  const url = useMemo(() => URL.createObjectURL(fileOf(isDark.value ? darkFigure(svg) : svg)), [svg, isDark.value]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return (
    <figure>
      <img src={url} alt={label} />
      <figcaption>
        <Save file={`${stem}.svg`} make={() => fileOf(svg)}>
          SVG
        </Save>
        <Save file={`${stem}.png`} make={() => pngOf(svg)}>
          PNG
        </Save>
      </figcaption>
    </figure>
  );
}

function Sheet({
  stem,
  name,
  columns,
  isFirst,
  canOrder,
}: Outcome["tables"][number] & { stem: string; isFirst: boolean; canOrder: boolean }): JSX.Element {
  const isOpen = useSignal(isFirst);
  const lists = Object.entries(columns);
  const length = lists[0]?.[1].length ?? 0;
  const save = (format: "csv" | "npz"): JSX.Element => (
    <Save file={`${stem}.${format}`} make={() => opened.value!.viewer.ask((role) => role.fileOf(columns, format))}>
      {format.toUpperCase()}
    </Save>
  );
  return (
    <div class="sheet">
      <button
        type="button"
        class="link fold"
        aria-expanded={isOpen.value}
        onClick={() => {
          isOpen.value = !isOpen.value;
        }}
      >
        {name}
      </button>
      <small class="faint">
        {length > ROWS_SHOWN && isOpen.value ? `the first ${ROWS_SHOWN} of ` : ""}
        {length.toLocaleString("en")} {length === 1 ? "row" : "rows"}
      </small>
      {save("csv")}
      {save("npz")}
      {name === "units" && canOrder && (
        <button type="button" class="link" onClick={() => change({ units: Array.from(columns.unit!, Number) })}>
          Use this order
        </button>
      )}
      {isOpen.value && (
        <div class="scroll">
          <table aria-label={name}>
            <thead>
              <tr>
                {lists.map(([column]) => (
                  <th key={column}>{column}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {[...Array(Math.min(length, ROWS_SHOWN)).keys()].map((row) => (
                <tr key={row}>
                  {lists.map(([column, values]) => (
                    <td key={column}>{cellText(values[row]!, DIGITS[column] ?? 4)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}

/** `canOrder` says that the result is of the units that the table shows. */
export function Results({
  name,
  outcome,
  canOrder,
}: {
  name: string;
  outcome: Outcome;
  canOrder: boolean;
}): JSX.Element {
  const { used, notes, warnings, figures, tables, model, program } = outcome;
  const stemOf = (own: string): string => (own === name ? name : `${name}-${own.replaceAll(" ", "-")}`);
  return (
    <>
      <p class="notes">
        <span role="status">{notes.join(" ")}</span>
        <Save file={`${name}.mts`} make={() => new Blob([program], { type: "text/plain" })}>
          TypeScript program
        </Save>
        {model && (
          <Save file={`${name}-model.npz`} make={() => model}>
            Fitted model
          </Save>
        )}
      </p>
      <ul class="used" aria-label="What went in">
        {used.map((line) => (
          <li key={line} class={line.includes("left out") ? "partial" : ""}>
            {line}
          </li>
        ))}
      </ul>
      {warnings.length > 0 && (
        <ul class="warning" aria-label="Warnings">
          {warnings.map((message) => (
            <li key={message}>{message}</li>
          ))}
        </ul>
      )}
      <div class="figures">
        {figures.map((figure) => (
          <Picture key={figure.name} stem={stemOf(figure.name)} {...figure} />
        ))}
      </div>
      {tables.map((table, i) => (
        <Sheet key={table.name} stem={stemOf(table.name)} isFirst={i === 0} canOrder={canOrder} {...table} />
      ))}
    </>
  );
}
