import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { saveText, toText } from "./editor/draft.js";
import { Editor } from "./editor/editor.js";
import { Featured, loadPreset } from "./gallery/gallery.js";
import { useLoad, useTitle } from "./hooks.js";
import { Pending } from "./ui/states.js";

/** The editor, under a few entries of the gallery. `example` names one to load. */
export function Home({ example }: { example: string | null }): JSX.Element {
  useTitle("Solve");
  const [loads, setLoads] = useState<{ count: number; name?: string }>({ count: 0 });
  const loading = useLoad(example ?? "", async (signal) => {
    if (!example) return;
    const spec = await loadPreset(example, signal);
    saveText(toText(spec));
    setLoads(({ count }) => ({ count: count + 1, name: spec.name }));
    // So that a reload keeps what has been edited since.
    location.replace("#/");
  });
  return (
    <div class="stack">
      <div class="intro">
        <h1>Solve a diffusion problem</h1>
        <p>
          Start from an example or write your own. You get the answer with an error bar, and whether to trust
          it.
        </p>
      </div>
      <Featured />
      {example ? <Pending of={loading} /> : <Editor key={loads.count} preset={loads.name} />}
    </div>
  );
}
