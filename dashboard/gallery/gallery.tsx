import { groups } from "d3-array";
import type { JSX } from "preact";
import type { Spec } from "../../src/spec/schema.js";
import { getJson, submit } from "../api.js";
import { type Loaded, useLoad, useTitle } from "../hooks.js";
import { Action } from "../ui/buttons.js";
import { Pending } from "../ui/states.js";

type Preset = Record<"name" | "title" | "field" | "description", string>;

/** From several fields, for the first page. */
const FEATURED = ["egg", "turing-pattern", "electrode-layers", "barrier-option", "cahn-hilliard"];

function usePresets(): Loaded<Preset[]> {
  return useLoad("presets", async (signal) => (await getJson<{ items: Preset[] }>("presets", signal)).items);
}

export async function loadPreset(name: string, signal?: AbortSignal): Promise<Spec> {
  const [spec, { items }] = await Promise.all([
    getJson<Spec>(`presets/${encodeURIComponent(name)}`, signal),
    getJson<{ items: Preset[] }>("presets", signal),
  ]);
  return { name: items.find((preset) => preset.name === name)?.title, ...spec };
}

function Cover({ preset: { name, title } }: { preset: Preset }): JSX.Element {
  return (
    <a class="cover" href={`#/?${new URLSearchParams({ example: name })}`}>
      <img src={`gallery/pictures/${name}.svg`} alt="" width="320" height="160" />
      <strong>{title}</strong>
    </a>
  );
}

export function Featured(): JSX.Element {
  const presets = usePresets().value ?? [];
  return (
    <nav class="featured" aria-label="Examples">
      {FEATURED.flatMap((name) => presets.find((preset) => preset.name === name) ?? []).map((preset) => (
        <Cover key={preset.name} preset={preset} />
      ))}
      <a class="cover more" href="#/gallery">
        <strong>All examples →</strong>
      </a>
    </nav>
  );
}

export function Gallery(): JSX.Element {
  useTitle("Gallery");
  const presets = usePresets();
  if (!presets.value) return <Pending of={presets} />;
  return (
    <div class="stack">
      <div class="intro">
        <h1>Gallery</h1>
        <p>Run one as it is, or open it and make it your own.</p>
      </div>
      {groups(presets.value, ({ field }) => field).map(([field, entries]) => (
        <section key={field} class="stack shelf" aria-label={field}>
          <h2>{field}</h2>
          <ul class="gallery">
            {entries.map((preset) => (
              <li key={preset.name}>
                <Cover preset={preset} />
                <p class="hint">{preset.description}</p>
                <div class="heading">
                  <code class="hint">{preset.name}</code>
                  <Action action={async () => submit(JSON.stringify(await loadPreset(preset.name)))}>
                    Run
                  </Action>
                </div>
              </li>
            ))}
          </ul>
        </section>
      ))}
    </div>
  );
}
