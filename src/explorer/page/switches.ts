/** The inputs of index.html that are named after a setting. */
import { CHOICES, type Settings } from "../session.ts";

type Key = keyof Settings;

const inputs = [...document.querySelectorAll<HTMLInputElement>("input[name]")];

export function onSwitch(change: (settings: Partial<Settings>) => void): void {
  for (const input of inputs) {
    const choices: readonly Settings[Key][] = CHOICES[input.name as Key];
    input.onchange = () =>
      change({
        [input.name]:
          input.type === "checkbox"
            ? input.checked
            : choices.find((choice) => `${choice}` === input.value),
      });
  }
}

/** `fixed` holds the settings that the pane decides for itself. */
export function showSwitches(settings: Settings, fixed: Partial<Settings>): void {
  for (const input of inputs) {
    const value = { ...settings, ...fixed }[input.name as Key];
    input.checked = input.type === "checkbox" ? value === true : input.value === `${value}`;
    input.disabled = input.name in fixed;
  }
}
