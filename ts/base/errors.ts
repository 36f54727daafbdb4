/** The stable name of what went wrong. Messages may be reworded; codes are not. */
export type ErrorCode =
  | "INVALID_ARGUMENT"
  | "UNKNOWN_OPTION"
  | "SHAPE_MISMATCH"
  | "TIME_MISMATCH"
  | "INVALID_DATA"
  | "NOT_FITTED"
  | "BACKEND_UNAVAILABLE"
  | "KERNEL_FAILED"
  | "OUT_OF_MEMORY"
  | "FILE_UNREADABLE"
  | "FILE_UNWRITABLE"
  | "FILE_TOO_LARGE"
  | "FILE_INVALID"
  | "FILE_WRONG_TYPE"
  | ExecutorCode;

type ExecutorCode = "QUEUE_FULL" | "QUEUE_UNREACHABLE" | "WORKER_DIED" | "EXECUTOR_CLOSED";

/** The base of every error that Tetrode throws. */
export class TetrodeError extends Error {
  /** The name of the class, which a minifier cannot change. */
  override name = "TetrodeError";

  /**
   * @param code The stable name of what went wrong, for programs to test.
   * @param message What went wrong, for people to read.
   */
  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An argument or option has the wrong type, or a value outside its range. */
export class ArgumentError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "ArgumentError";

  /**
   * @param message What went wrong, for people to read.
   * @param code "UNKNOWN_OPTION" if the name of an option or parameter is not known. Default: "INVALID_ARGUMENT".
   */
  constructor(message: string, code: "INVALID_ARGUMENT" | "UNKNOWN_OPTION" = "INVALID_ARGUMENT") {
    super(code, message);
  }
}

/** Arrays or series do not fit the call, or each other. */
export class ShapeError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "ShapeError";

  /**
   * @param message What went wrong, for people to read.
   * @param code "TIME_MISMATCH" if timestamps or time supports do not fit together. Default: "SHAPE_MISMATCH".
   */
  constructor(message: string, code: "SHAPE_MISMATCH" | "TIME_MISMATCH" = "SHAPE_MISMATCH") {
    super(code, message);
  }
}

/** The data hold a value that the computation cannot take, such as a negative count. */
export class DataError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "DataError";

  /** @param message What went wrong, for people to read. The code is always "INVALID_DATA". */
  constructor(message: string) {
    super("INVALID_DATA", message);
  }
}

/** A model was used before `fit`. */
export class NotFittedError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "NotFittedError";

  /** @param message What went wrong, for people to read. The code is always "NOT_FITTED". */
  constructor(message: string) {
    super("NOT_FITTED", message);
  }
}

/** A backend cannot be loaded, or refused a call. */
export class BackendError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "BackendError";

  /**
   * @param message What went wrong, for people to read.
   * @param code "KERNEL_FAILED" if a kernel refused a call. Default: "BACKEND_UNAVAILABLE".
   */
  constructor(message: string, code: "BACKEND_UNAVAILABLE" | "KERNEL_FAILED" = "BACKEND_UNAVAILABLE") {
    super(code, message);
  }
}

/** A call needs more memory than there is. Later calls are not affected. */
export class OutOfMemoryError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "OutOfMemoryError";

  /** @param message What went wrong, for people to read. The code is always "OUT_OF_MEMORY". */
  constructor(message: string) {
    super("OUT_OF_MEMORY", message);
  }
}

/** A file cannot be read, or does not hold what it should. */
export class FileError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "FileError";

  /**
   * @param message What went wrong, for people to read.
   * @param code What is wrong with the file. Default: "FILE_INVALID".
   */
  constructor(message: string, code: Extract<ErrorCode, `FILE_${string}`> = "FILE_INVALID", options?: ErrorOptions) {
    super(code, message, options);
  }
}

/** A pool or a queue could not take a task, or lost it. The task itself may be sound, and can be tried again. */
export class ExecutorError extends TetrodeError {
  /** The name of the class, which a minifier cannot change. */
  override name = "ExecutorError";

  /**
   * @param message What went wrong, for people to read.
   * @param code Why the task was refused or lost.
   */
  constructor(message: string, code: ExecutorCode, options?: ErrorOptions) {
    super(code, message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
