import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { SpecIssue } from "../../src/spec/errors.js";
import type { Validation } from "../../src/study/result.js";
import { ApiError, curlCommand, submit, validate } from "../api.js";
import { pause, useLoad } from "../hooks.js";
import { Choice, Copy } from "../ui/buttons.js";
import { Failure, Pending } from "../ui/states.js";
import { type Draft, fromText, read, savedText, saveText, toText, write } from "./draft.js";
import { Form } from "./fields.js";
import { Issue, isUnder } from "./issue.js";
import { OutputForm } from "./output-form.js";
import { costOf, Preview } from "./preview.js";
import { ProblemForm } from "./problem-form.js";
import { StudyForm } from "./study-form.js";

const TYPING_PAUSE_MS = 300;

/** What the service last said of the spec. It stays in view while the next check is under way. */
interface Check {
  issues: SpecIssue[];
  valid?: Validation;
}

/** The objections in an error that is about the spec. Any other error is thrown on. */
function issuesOf(error: unknown): SpecIssue[] {
  if (!(error instanceof ApiError) || ![400, 413, 422].includes(error.status)) throw error;
  return error.issues.length > 0 ? error.issues : [{ pointer: "", detail: error.message }];
}

/** `preset` is the name that a gallery entry gave the draft, if it came from there. */
export function Editor({ preset }: { preset?: string }): JSX.Element {
  const [text, setText] = useState(savedText);
  const [view, setView] = useState<"form" | "text">(() => (fromText(text) ? "form" : "text"));
  const [{ issues, valid }, setCheck] = useState<Check>({ issues: [] });
  const [submission, setSubmission] = useState<"sending" | "refused" | Error>();
  const form = useRef<HTMLFormElement>(null);

  const checked = useLoad(text, async (signal) => {
    if (valid || issues.length > 0) await pause(TYPING_PAUSE_MS, signal);
    const check = await validate(text || "{}", signal).then(
      (validation): Check => ({ issues: [], valid: validation }),
      (error): Check => ({ issues: issuesOf(error) }),
    );
    setCheck((old) => ({ ...old, ...check }));
    return check;
  });
  const edit = (next: string): void => {
    setText(next);
    setSubmission(undefined);
    saveText(next);
  };
  // YAML has no form of its own, but the service's reading of it has.
  const draft = fromText(text) ?? checked.value?.valid?.spec;
  const setDraft = (next: Draft): void => {
    // With another equation it is no longer the preset, and must not carry its name.
    const departs = read(next, ["problem", "equation"]) !== read(draft, ["problem", "equation"]);
    edit(toText(departs && read(next, ["name"]) === preset ? write(next, ["name"], undefined) : next));
  };
  const showForm = view === "form" && draft !== undefined;

  const [homeless, setHomeless] = useState<SpecIssue[]>([]);
  useLayoutEffect(() => {
    const fields = [...(form.current?.querySelectorAll<HTMLElement>("[data-pointer]") ?? [])];
    setHomeless(
      issues.filter((issue) => !fields.some(({ dataset }) => isUnder(issue, dataset.pointer ?? ""))),
    );
  }, [issues, showForm]);
  const showIssue = (): void => {
    const first = form.current?.querySelector<HTMLElement>("[aria-invalid=true], .objections");
    first?.closest("details")?.setAttribute("open", "");
    first?.scrollIntoView({ block: "center" });
    first?.focus();
  };
  useLayoutEffect(() => {
    if (submission === "refused") showIssue();
  }, [submission]);

  const run = (event: Event): void => {
    event.preventDefault();
    if (submission === "sending") return;
    setSubmission("sending");
    submit(text || "{}")
      .catch((error) => {
        const refusals = issuesOf(error);
        setCheck((old) => ({ ...old, issues: refusals }));
        setSubmission("refused");
      })
      .catch(setSubmission);
  };

  const count = `${issues.length} ${issues.length === 1 ? "thing" : "things"} to fix`;
  return (
    <form
      ref={form}
      class="editor"
      onSubmit={run}
      onKeyDown={(event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run(event)}
    >
      <div class="stack inputs">
        <div class="heading">
          <h2>{String(read(draft, ["name"]) ?? "Your problem")}</h2>
          <Choice
            label="Edit as"
            options={[
              ["form", "Form"],
              ["text", "JSON"],
            ]}
            value={view}
            onChange={setView}
          />
        </div>
        {showForm ? (
          <Form.Provider value={{ draft, setDraft, issues, filled: valid?.spec }}>
            <ProblemForm />
            <OutputForm />
            <StudyForm />
          </Form.Provider>
        ) : (
          <div class="card field">
            <label for="spec">Spec, as JSON or YAML</label>
            {view === "form" && <p class="issue">The form opens once this text can be read.</p>}
            <textarea
              id="spec"
              class="code"
              rows={26}
              spellcheck={false}
              autocapitalize="off"
              value={text}
              onInput={(event) => edit(event.currentTarget.value)}
            />
          </div>
        )}
      </div>
      <aside>
        <section class="card stack reading" aria-label="Preview">
          <h2>As the service reads it</h2>
          {valid && <Preview validation={valid} stale={issues.length > 0} />}
          {!valid && issues.length > 0 && (
            <p class="hint">The equation is typeset here once the spec is valid.</p>
          )}
          {(checked.error || (!valid && issues.length === 0)) && <Pending of={checked} />}
          {homeless.length > 0 && (
            <div class="objections" tabIndex={-1} role="alert">
              {homeless.map((issue) => (
                <Issue
                  key={issue.pointer + issue.detail}
                  issue={issue}
                  draft={draft}
                  prefix={issue.pointer}
                />
              ))}
            </div>
          )}
        </section>
        <div class="card run">
          {submission instanceof Error && <Failure error={submission} />}
          <button type="submit" class="primary" aria-disabled={submission === "sending"}>
            Run
          </button>
          <span class="hint" role="status">
            {issues.length > 0 ? (
              <button type="button" class="quiet" onClick={showIssue}>
                {count}
              </button>
            ) : (
              valid && costOf(valid)
            )}
          </span>
          <Copy text={curlCommand(text)}>Copy as curl</Copy>
        </div>
      </aside>
    </form>
  );
}
