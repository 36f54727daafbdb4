// How every field says that it cannot read its text.
import type { JSX } from "preact";
import { useId } from "preact/hooks";

interface Marks {
  "aria-invalid"?: true;
  "aria-describedby"?: string;
}

/** The attributes that mark a field, and the reason to put beside it. */
export function useProblem(problem: string | undefined): [marks: Marks, reason: JSX.Element | null] {
  const id = useId();
  if (!problem) return [{}, null];
  return [
    { "aria-invalid": true, "aria-describedby": id },
    <small key={id} id={id} class="problem" role="alert">
      {problem}
    </small>,
  ];
}
