import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { Field } from "../panels/form.js";
import type { Values } from "../state.js";
import { cellText } from "./format.js";
import { useProblem } from "./problem.js";

const SLIDER_STEPS = 200;

type OnChange = (value: Values[string]) => void;

/** Text that is no number is kept as it is, for the form to say why. */
function settingOf(text: string): number | string {
  const number = Number(text.replace("−", "-"));
  return text.trim() !== "" && Number.isFinite(number) ? number : text;
}

function Slider({ field, onChange }: { field: Field & { type: "number" }; onChange: OnChange }): JSX.Element | null {
  if (!field.slider) return null;
  const [min, max] = field.slider;
  const slide = ({ currentTarget: { valueAsNumber: step } }: { currentTarget: HTMLInputElement }): void =>
    onChange(step === 0 ? min : Number((min + (step / SLIDER_STEPS) * (max - min)).toPrecision(4)));
  return (
    <input
      type="range"
      aria-label={`${field.label}, slider`}
      min="0"
      max={SLIDER_STEPS}
      value={Math.round((SLIDER_STEPS * (Number(field.value) - min)) / (max - min)) || 0}
      onInput={slide}
    />
  );
}

export function FieldInput({ field, onChange }: { field: Field; onChange: OnChange }): JSX.Element {
  const { type, label, value } = field;
  const [marks, reason] = useProblem(field.problem);
  const typed = useRef("");
  if (field.type === "check")
    return (
      <label class="check">
        <input type="checkbox" checked={value === true} onChange={() => onChange(!value)} /> {label}
      </label>
    );

  if (field.type === "choice")
    return (
      <div class="field">
        <label>
          <span>{label}</span>
          <select
            aria-label={label}
            value={String(value)}
            onChange={({ currentTarget }) => onChange(currentTarget.value)}
            {...marks}
          >
            {field.options.map(([own, name]) => (
              <option key={own} value={own}>
                {name}
              </option>
            ))}
          </select>
        </label>
        {reason}
      </div>
    );

  function onInput({ currentTarget: { value: text } }: { currentTarget: HTMLInputElement }): void {
    typed.current = text;
    onChange(type === "number" ? settingOf(text) : text);
  }
  // What is being typed, such as "0.0", must not be rewritten as the number that it is so far.
  const text = settingOf(typed.current) === value ? typed.current : cellText(value as number | string, 9);
  return (
    <div class={`field ${type}`}>
      <label>
        <span>{label}</span>
        {/* An input of the type "number" would hide the text that it cannot read. */}
        <input value={text} autocomplete="off" spellcheck={false} onInput={onInput} {...marks} />
      </label>
      {field.type === "number" && <Slider field={field} onChange={onChange} />}
      {reason}
    </div>
  );
}
