// A TimeSeries has no place for a frame's labels and metadata, or for a time support. `saveNwb` puts each in a table
// beside the series, and names those tables in its `comments`, as JSON.
import { FileError } from "../../base/errors.js";
import type { IntervalSet, Label } from "../../series/index.js";
import type { Hierarchy } from "../hierarchy.js";
import type { FrameLabels } from "../lazy/lazy-series.js";
import { DynamicTable } from "./dynamic-table.js";
import { readIntervals } from "./tables.js";

const VERSION = 1;
const MARK = '{"tetrode":';

/** The column of labels, in the table of a frame's columns. */
export const LABEL_COLUMN = "column_label";

/** The tables' paths. */
export interface Companions {
  columns?: string;
  epochs?: string;
}

export const commentsOf = (companions: Companions): string => JSON.stringify({ tetrode: VERSION, ...companions });

export async function readCompanions(
  nwb: Hierarchy,
  series: string,
): Promise<{ labels?: FrameLabels; epochs?: IntervalSet }> {
  const comments = await nwb.attribute(series, "comments");
  if (typeof comments !== "string" || !comments.startsWith(MARK)) return {};
  const { tetrode: version, columns, epochs } = JSON.parse(comments) as Companions & { tetrode: unknown };
  if (version !== VERSION) throw new FileError(`its comments are of version ${version}, which takes a later Tetrode.`);
  const labelsIn = async (table: DynamicTable): Promise<FrameLabels> => ({
    columns: (await table.column(LABEL_COLUMN)) as Label[],
    metadata: Object.fromEntries(await table.metadata([LABEL_COLUMN])),
  });
  return {
    labels: columns === undefined ? undefined : await labelsIn(await DynamicTable.open(nwb, columns)),
    epochs: epochs === undefined ? undefined : await readIntervals(await DynamicTable.open(nwb, epochs)),
  };
}
