import { computed, effect, signal } from "@preact/signals";

export const THEMES = ["system", "light", "dark"];
export const theme = signal("system");

const query = matchMedia("(prefers-color-scheme: dark)");
const systemIsDark = signal(query.matches);
query.addEventListener("change", ({ matches }) => {
  systemIsDark.value = matches;
});

export const isDark = computed((): boolean => (theme.value === "system" ? systemIsDark.value : theme.value === "dark"));

effect(() => {
  document.documentElement.style.colorScheme = isDark.value ? "dark" : "light";
});
