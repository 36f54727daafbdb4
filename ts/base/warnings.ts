/** The stable name of a warning. */
export type WarningCode =
  | "BACKEND_FALLBACK"
  | "TIMES_SORTED"
  | "INTERVALS_CHANGED"
  | "METADATA_DROPPED"
  | "NOT_A_PEAK"
  | "ROWS_LEFT_OUT"
  | "COLUMNS_LEFT_OUT"
  | "KEYS_CHANGED"
  | "AXES_DIFFER"
  | "FONT_REPLACED"
  | "FILE_INCOMPLETE"
  | "VALUES_LEFT_OUT"
  | "TIME_GUESSED"
  | "MAYBE_TRANSPOSED"
  | "CLOCKS_DIFFER"
  | "PARTLY_OBSERVED"
  | "VALUES_TRUNCATED"
  | "REPEATED_TIMES"
  | "EPOCH_TOO_SHORT"
  | "UNEVEN_SAMPLING"
  | "TIME_LEFT_OUT"
  | "EVENTS_LEFT_OUT"
  | "READ_IN_HOLE"
  | "PARTIAL_BIN"
  | "SILENT_TIME"
  | "AMBIGUOUS_MATCH"
  | "CLOCK_STEP"
  | "BIN_SIZE_DIFFERS"
  | "SCALES_DIFFER"
  | "OPTION_IGNORED"
  | "OFFSET_MISSING"
  | "EMPTY_CLASS"
  | "NOT_CONVERGED"
  | "STARTS_DISAGREE"
  | "LINK_ASSUMED"
  | "RUNAWAY"
  | "SCORE_HAS_UNITS"
  | "SILENT_NEURON"
  | "NO_FINITE_OPTIMUM"
  | "UNDEFINED_SCORE"
  | "UNDEFINED_ERROR"
  | "CANDIDATE_FAILED"
  | "DEPENDENT_RESIDUALS"
  | "SLOW_FEATURE"
  | "TOO_FEW_SPIKES"
  | "FAST_SYNCHRONY"
  | "LABELS_IN_BLOCKS"
  | "TOO_FEW_SHUFFLES"
  | "FOLDS_LEAK";

/** Something that the caller should know about a result. */
export interface TetrodeWarning {
  readonly code: WarningCode;
  readonly message: string;
}

export type WarningHandler = (warning: TetrodeWarning) => void;

let handler: WarningHandler | null = null;

/** Returns the handler that it replaces. */
export function setWarningHandler(next: WarningHandler | null): WarningHandler | null {
  const previous = handler;
  handler = next;
  return previous;
}

/** Runs `work` with its warnings added to `heard`, and not given to the handler. */
export function collectWarnings<T>(heard: TetrodeWarning[], work: () => T): T {
  const previous = setWarningHandler((warning) => heard.push(warning));
  try {
    return work();
  } finally {
    setWarningHandler(previous);
  }
}

export function warn(code: WarningCode, message: string): void {
  if (handler) handler({ code, message });
  else console.warn(`Tetrode warning (${code}): ${message}`);
}
