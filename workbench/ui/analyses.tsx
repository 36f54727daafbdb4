// The tabs of analyses: a panel's settings, its run, and what came of it.
import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Job, Outcome } from "../data/types.js";
import { messageOf } from "../message.js";
import { Form, NotReady } from "../panels/form.js";
import { PANELS } from "../panels/index.js";
import { change, opened, type Values, view } from "../state.js";
import { analyse } from "../workers.js";
import { FieldInput } from "./fields.js";
import { Results } from "./results.js";

/** How a job ended. `of` is the job as text. */
type Ended = { of: string; error?: string };
/** The last job that gave a result, and the entry of units that it was of. */
type Finished = { of: string; outcome: Outcome; group?: string };

const groupOf = (job: Job | undefined): string | undefined =>
  job && "spikes" in job.input && "key" in job.input.spikes ? job.input.spikes.key : undefined;

function planOf(name: string, form: Form): { job?: Job; problem?: unknown } {
  try {
    return { job: form.jobOf(PANELS[name]!) };
  } catch (problem) {
    return { problem };
  }
}

/** In milliseconds: a live panel waits for the next keystroke. */
const TYPING_PAUSE = 60;
/** In milliseconds: a live job that is out of date and has run for longer is ended, at the cost of a new worker. */
const PATIENCE = 1500;

function PanelBody({ name, isShown, isFirst }: { name: string; isShown: boolean; isFirst: boolean }): JSX.Element {
  const { settings } = view.value;
  const form = new Form(settings[name]);
  const { job, problem } = isShown ? planOf(name, form) : {};
  // A slow result does not go out of date when the same units are put in another order.
  const wanted = JSON.stringify(job, (key, value) =>
    key === "units" && !PANELS[name]!.isLive ? value.toSorted() : value,
  );
  const running = useSignal<{ of: string; controller: AbortController; since: number }>();
  const [share, ended, finished] = [useSignal<number>(), useSignal<Ended>(), useSignal<Finished>()];

  async function run(): Promise<void> {
    if (!job || running.value) return;
    const controller = new AbortController();
    [running.value, share.value] = [{ of: wanted, controller, since: performance.now() }, undefined];
    const onShare = (value: number): void => {
      share.value = value;
    };
    try {
      const outcome = await analyse(opened.value!.source, job, controller.signal, onShare);
      [ended.value, finished.value] = [{ of: wanted }, { of: wanted, outcome, group: groupOf(job) }];
    } catch (error) {
      ended.value = { of: wanted, error: messageOf(error) };
    }
    running.value = undefined;
  }

  // The tab that a recording opens on runs at once, so that there is something to see.
  const isNew = job !== undefined && wanted !== ended.value?.of && wanted !== finished.value?.of;
  const isDue = isNew && (PANELS[name]!.isLive || (ended.value === undefined && isFirst));
  useEffect(() => {
    const now = running.value;
    if (!isDue || now?.of === wanted || (now && !PANELS[name]!.isLive)) return;
    const timer = now
      ? setTimeout(() => now.controller.abort(), now.since + PATIENCE - performance.now())
      : setTimeout(run, TYPING_PAUSE);
    return () => clearTimeout(timer);
  }, [isDue, wanted, running.value]);
  useEffect(() => () => running.value?.controller.abort(), []);

  const set = (label: string, value: Values[string]): void =>
    change({ settings: { ...view.value.settings, [name]: form.changed(label, value) } });
  const submit = (event: Event): void => {
    event.preventDefault();
    void run();
  };
  const failure = ended.value?.of === wanted && !running.value ? ended.value?.error : undefined;
  // A field that cannot be read gives the reason itself.
  const isSaid = problem instanceof NotReady || form.fields.some((field) => field.problem);
  const error = problem && !isSaid ? messageOf(problem) : failure;
  const isStale = finished.value?.of !== wanted;
  const isOlder = isStale || failure !== undefined;
  const group = finished.value ? finished.value.group : groupOf(job);
  // A live panel's result is about to be replaced, and a note that came and went would shake the page.
  const isReplaced = isDue || (PANELS[name]!.isLive && running.value !== undefined);
  return (
    <div
      role="tabpanel"
      aria-label={PANELS[name]!.title}
      hidden={!isShown}
      aria-busy={isDue || running.value !== undefined}
    >
      <form class="fields" onSubmit={submit}>
        {form.fields.map((field) => (
          <FieldInput key={field.label} field={field} onChange={(value) => set(field.label, value)} />
        ))}
        <span>
          <button type="submit" class="primary" disabled={!job || running.value !== undefined}>
            Run
          </button>{" "}
          <button type="button" disabled={!running.value} onClick={() => running.value?.controller.abort()}>
            Cancel
          </button>
        </span>
      </form>
      <div class="running">{running.value && <progress aria-label="Progress" value={share.value} />}</div>
      {problem instanceof NotReady && <p class="faint">{problem.message}</p>}
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      {finished.value && isOlder && !isReplaced && (
        <p class="warning">
          This is an older result.{" "}
          {isStale ? "The settings, the units or the epoch have changed since it ran." : "The last run did not finish."}
        </p>
      )}
      {group !== undefined && (
        <p class="group">
          Units from <b>{group}</b>
        </p>
      )}
      {finished.value && (
        <div class={isOlder ? "stale" : ""}>
          <Results name={name} outcome={finished.value.outcome} canOrder={group === view.value.group} />
        </div>
      )}
    </div>
  );
}

export function Analyses(): JSX.Element {
  const names = Object.keys(PANELS);
  const shown = names.find((name) => name === view.value.panel) ?? names[0]!;
  const first = useSignal(shown).value;
  function onKeyDown({ key, currentTarget }: KeyboardEvent & { currentTarget: HTMLElement }): void {
    const move = { ArrowLeft: names.length - 1, ArrowRight: 1 }[key];
    if (!move) return;
    const next = (names.indexOf(shown) + move) % names.length;
    change({ panel: names[next] });
    (currentTarget.children[next] as HTMLElement).focus();
  }
  return (
    <section class="analyses">
      <div role="tablist" aria-label="Analyses" onKeyDown={onKeyDown}>
        {names.map((name) => (
          <button
            key={name}
            type="button"
            role="tab"
            aria-selected={name === shown}
            tabIndex={name === shown ? 0 : -1}
            onClick={() => change({ panel: name })}
          >
            {PANELS[name]!.title}
          </button>
        ))}
      </div>
      {names.map((name) => (
        <PanelBody key={name} name={name} isShown={name === shown} isFirst={name === first} />
      ))}
    </section>
  );
}
