import type { JSX } from "preact";
import { getJson } from "../api.js";
import { useLoad } from "../hooks.js";
import type { Draft } from "./draft.js";

interface Preset {
  name: string;
  description?: string;
}

interface Props {
  chosen: string;
  onChoose: (name: string) => void;
  onLoad: (draft: Draft) => void;
}

export function Presets({ chosen, onChoose, onLoad }: Props): JSX.Element {
  const presets = useLoad("presets", (signal) => getJson<{ items: Preset[] }>("presets", signal));
  const spec = useLoad(chosen, async (signal) => {
    if (chosen)
      onLoad({ name: chosen, ...(await getJson<object>(`presets/${encodeURIComponent(chosen)}`, signal)) });
  });
  const items = presets.value?.items ?? [];
  const failed = presets.error ? presets : spec.error ? spec : undefined;
  return (
    <div class="field presets">
      <label for="preset">Start from a preset</label>
      <select id="preset" value={chosen} onChange={(event) => onChoose(event.currentTarget.value)}>
        <option value="">Choose…</option>
        {items.map(({ name }) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      {failed ? (
        <p class="issue">
          Could not load.{" "}
          <button type="button" class="quiet" onClick={failed.reload}>
            Try again
          </button>
        </p>
      ) : (
        <p class="hint">{items.find(({ name }) => name === chosen)?.description}</p>
      )}
    </div>
  );
}
