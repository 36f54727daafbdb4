import { computed, effect, signal } from "@preact/signals";

export const THEMES = ["system", "light", "dark"];
export const theme = signal("system");

const query = matchMedia("(prefers-color-scheme: dark)");
const systemIsDark = signal(query.matches);
query.addEventListener("change", ({ matches }) => {
  systemIsDark.value = matches;
});

export const isDark = computed((): boolean => (theme.value === "system" ? systemIsDark.value : theme.value === "dark"));

// style.css sets the scheme by this. The build rewrites light-dark() as variables, which an inline scheme does not switch.
effect(() => {
  document.documentElement.dataset.theme = isDark.value ? "dark" : "light";
});
