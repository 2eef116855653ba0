import katex from "katex";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";

/** Past this, a formula fills the screen and typesetting it would stall the typing. */
const LONGEST = 4000;

/** A line never breaks between \left and \right, so a long formula makes do with plain brackets. */
function breakable(tex: string): string {
  return tex.length < 200 ? tex : tex.replace(/\\left(?=\()|\\right(?=\))/g, "");
}

export function Tex({ tex }: { tex: string }): JSX.Element {
  const span = useRef<HTMLSpanElement>(null);
  useLayoutEffect(() => {
    if (!span.current) return;
    if (tex.length > LONGEST) span.current.textContent = "Too long to typeset.";
    // Inline mode breaks long lines, which display mode does not.
    else
      katex.render(`\\displaystyle ${breakable(tex)}`, span.current, { throwOnError: false, strict: false });
  }, [tex]);
  return <span ref={span} class="tex" />;
}
