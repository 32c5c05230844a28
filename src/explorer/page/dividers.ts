/** The bars between the parts of the page. Each sets its parent's `--share` when it is moved. */

const KEY_STEPS: Record<string, number> = {
  ArrowLeft: -2,
  ArrowUp: -2,
  ArrowRight: 2,
  ArrowDown: 2,
};

export function enableDividers(): void {
  for (const divider of document.querySelectorAll<HTMLElement>("[role=separator]")) {
    const parent = divider.parentElement as HTMLElement;
    const moveTo = (percent: number): void => {
      divider.ariaValueNow = `${Math.min(85, Math.max(15, percent))}`;
      parent.style.setProperty("--share", `${divider.ariaValueNow}%`);
    };
    moveTo(Number(divider.ariaValueNow));
    divider.onkeydown = ({ key }) => moveTo(Number(divider.ariaValueNow) + (KEY_STEPS[key] ?? 0));
    divider.onpointerdown = (event) => {
      event.preventDefault();
      divider.setPointerCapture(event.pointerId);
    };
    divider.onpointermove = ({ pointerId, x, y }) => {
      if (!divider.hasPointerCapture(pointerId)) return;
      const { left, top, width, height } = parent.getBoundingClientRect();
      moveTo(
        100 * (divider.ariaOrientation === "vertical" ? (x - left) / width : (y - top) / height),
      );
    };
  }
}
