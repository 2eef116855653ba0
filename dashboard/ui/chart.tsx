import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { drawFigure, type Figure } from "../../src/report/plots/figure.js";

/** The service's own figures, drawn again at the width there is, so that their text stays legible on a phone. */
export function Chart({ figure }: { figure: Figure }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const element = box.current;
    if (!element) return;
    let drawnAt = 0;
    const draw = (): void => {
      if (element.clientWidth === drawnAt) return;
      drawnAt = element.clientWidth;
      element.replaceChildren(drawFigure(figure, document, Math.max(280, drawnAt)));
    };
    draw();
    const observer = new ResizeObserver(() => requestAnimationFrame(draw));
    observer.observe(element);
    return () => observer.disconnect();
  }, [figure]);
  return <div ref={box} class="chart" />;
}
