import type { JSX } from "preact";
import type { Field } from "../panels/form.js";
import type { Values } from "../state.js";
import { cellText } from "./format.js";

const SLIDER_STEPS = 200;

export function FieldInput({
  field,
  onChange,
}: {
  field: Field;
  onChange: (value: Values[string]) => void;
}): JSX.Element {
  const { label, value } = field;
  if (field.type === "check")
    return (
      <label class="check">
        <input type="checkbox" checked={value === true} onChange={() => onChange(!value)} /> {label}
      </label>
    );
  if (field.type === "choice")
    return (
      <label>
        <span>{label}</span>
        <select
          aria-label={label}
          value={String(value)}
          onChange={({ currentTarget }) => onChange(currentTarget.value)}
        >
          {field.options.map(([own, text]) => (
            <option key={own} value={own}>
              {text}
            </option>
          ))}
        </select>
      </label>
    );
  if (field.type !== "number")
    return (
      <label>
        <span>{label}</span>
        <input value={String(value)} onInput={({ currentTarget }) => onChange(currentTarget.value)} />
      </label>
    );

  const read = ({ currentTarget: { valueAsNumber } }: { currentTarget: HTMLInputElement }): void => {
    if (Number.isFinite(valueAsNumber)) onChange(valueAsNumber);
  };
  // What is being typed, such as "0.0", must not be rewritten as the number that it is so far.
  const show = (input: HTMLInputElement | null): void => {
    if (input && input !== document.activeElement) input.value = cellText(value as number, 9);
  };
  const [min = 0, max = 0] = field.slider ?? [];
  const slide = ({ currentTarget: { valueAsNumber: step } }: { currentTarget: HTMLInputElement }): void =>
    onChange(step === 0 ? min : Number((min + (step / SLIDER_STEPS) * (max - min)).toPrecision(4)));
  return (
    <div>
      <label>
        <span>{label}</span>
        <input ref={show} type="number" step="any" onInput={read} onBlur={({ currentTarget }) => show(currentTarget)} />
      </label>
      {field.slider && (
        <input
          type="range"
          aria-label={`${label}, slider`}
          min="0"
          max={SLIDER_STEPS}
          value={Math.round((SLIDER_STEPS * (Number(value) - min)) / (max - min)) || 0}
          onInput={slide}
        />
      )}
    </div>
  );
}
