import { Redis, type RedisOptions } from "ioredis";
import { checkPositive, checkText, invalid, isRecord } from "../../base/check.js";
import { ExecutorError, messageOf } from "../../base/errors.js";

export interface ConnectionOptions {
  /** A redis:// or rediss:// URL, or ioredis's options. */
  connection: string | RedisOptions;
  /** The queue that clients and workers share. Default: "tetrode". */
  name?: string;
  /** How many seconds Redis may fail to answer before a call fails. Default: 3. */
  timeout?: number;
}

/** A job's data: the keys of its task and its data set. */
export interface JobData {
  version: number;
  task: string;
  data: string;
}

/** Of jobs, and of the messages that they name. */
export const JOB_VERSION = 1;

const TIMEOUT_TICKS = 10;

/** One queue's connections to Redis. They try again until closed; `within` sets a limit where a caller waits. */
export class Connections {
  readonly name: string;
  readonly commands: Redis;
  private readonly milliseconds: number;
  private readonly all: Redis[] = [];
  private readonly target: ConnectionOptions["connection"];
  private lastError: unknown;
  private closed = false;

  constructor({ connection, name = "tetrode", timeout = 3 }: ConnectionOptions) {
    if (
      typeof connection === "string"
        ? !/^rediss?:\/\//.test(connection) || !URL.canParse(connection)
        : !isRecord(connection)
    ) {
      // A URL may hold a password, so it is not repeated.
      throw invalid(
        "connection",
        "a redis:// URL, or an object such as { host, port }",
        typeof connection === "string" ? "other text" : connection,
      );
    }
    if (!/^[\w.-]+$/.test(checkText("name", name))) throw invalid("name", "letters, digits, dots and dashes", name);
    this.name = name;
    this.milliseconds = 1000 * checkPositive("timeout", timeout);
    this.target = connection;
    this.commands = this.open();
  }

  open(): Redis {
    // BullMQ's own copies of a connection inherit this, and would otherwise outlive `close`.
    const retryStrategy = (attempt: number): number | null => (this.closed ? null : Math.min(100 * attempt, 1000));
    const settings = { maxRetriesPerRequest: null, retryStrategy };
    const redis =
      typeof this.target === "string"
        ? new Redis(this.target, settings)
        : new Redis({ ...this.target, ...settings } as never);
    redis.on("error", this.noteError);
    this.all.push(redis);
    return redis;
  }

  readonly noteError = (error: unknown): void => {
    this.lastError = error;
  };

  /** Awaits a request, and turns its failure or its silence into an error that names the server. */
  async within<T>(request: Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    // It counts ticks and not time, so that a blocked event loop is not taken for the server's silence.
    const silence = new Promise<never>((_, reject) => {
      let ticks = 0;
      timer = setInterval(() => {
        if (++ticks === TIMEOUT_TICKS) reject(this.lastError ?? new Error("no answer"));
      }, this.milliseconds / TIMEOUT_TICKS);
    });
    try {
      return await Promise.race([request, silence]);
    } catch (cause) {
      const { host, port, path } = this.commands.options;
      throw new ExecutorError(
        `Redis at ${path ?? `${host}:${port}`} cannot be used: ${messageOf(cause) || String(cause)}.`,
        "QUEUE_UNREACHABLE",
        { cause },
      );
    } finally {
      clearInterval(timer);
    }
  }

  /** Closes BullMQ's objects if Redis answers, and the sockets in any case. */
  async close(...users: { close(): Promise<void> }[]): Promise<void> {
    this.closed = true;
    const closed = Promise.allSettled(users.map((user) => user.close()));
    if (this.commands.status === "ready") await this.within(closed).catch(() => {});
    for (const redis of this.all) redis.disconnect();
  }
}
