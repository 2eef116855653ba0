import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { apiKey, setApiKey } from "../api.js";

export type KeyPrompt = "asked" | "refused";

interface Props {
  prompt: KeyPrompt;
  onChange: () => void;
  onClose: () => void;
}

export function KeyDialog({ prompt, onChange, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const save = (event: Event): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget as HTMLFormElement);
    setApiKey(String(form.get("key")).trim(), form.has("remember"));
    dialog.current?.close();
    onClose();
    onChange();
  };
  const refusal = apiKey() ? "The service did not accept this key." : "This service needs an API key.";
  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby="key-title">
      <form class="stack" onSubmit={save}>
        <h2 id="key-title">API key</h2>
        <p>
          {prompt === "refused" ? refusal : "Only a service that was started with keys needs one."} Each key
          sees its own jobs.
        </p>
        <label class="field">
          <span>Key</span>
          <input name="key" type="password" autocomplete="off" pattern="[ -~]*" defaultValue={apiKey()} />
        </label>
        <label class="check">
          <input name="remember" type="checkbox" /> Remember on this device
        </label>
        <div class="actions">
          <button type="submit" class="primary">
            Save
          </button>
          <button type="button" onClick={() => dialog.current?.close()}>
            Close
          </button>
        </div>
      </form>
    </dialog>
  );
}
