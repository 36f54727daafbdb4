import type { JSX } from "preact";
import { opened, view, warnings } from "../state.js";
import { Analyses } from "./analyses.js";
import { Contents } from "./contents.js";
import { Header, Opening } from "./opening.js";
import { Timeline } from "./timeline.js";
import { Units } from "./units.js";

/** Each recording gets new components, so that nothing of the last one stays. */
const identities = new WeakMap<object, number>();
let recordings = 0;

function Notices(): JSX.Element | null {
  if (warnings.value.length === 0) return null;
  return (
    <details class="warning">
      <summary>{warnings.value.length === 1 ? "A warning" : `${warnings.value.length} warnings`} from reading</summary>
      {warnings.value.map((message) => (
        <p key={message}>{message}</p>
      ))}
    </details>
  );
}

function Group(): JSX.Element | null {
  const { group } = view.value;
  return group === undefined ? null : <Units key={group} group={group} />;
}

export function App(): JSX.Element {
  const recording = opened.value;
  if (recording && !identities.has(recording)) identities.set(recording, ++recordings);
  return (
    <>
      <Header />
      <Opening />
      {recording && (
        <div class="bench" key={identities.get(recording)}>
          <aside>
            <Contents />
            <Group />
          </aside>
          <main>
            <Notices />
            <Timeline />
            <Analyses />
          </main>
        </div>
      )}
    </>
  );
}
