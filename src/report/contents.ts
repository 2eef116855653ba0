import type { Field } from "../norms/series.js";
import type { Spec } from "../spec/schema.js";
import type { Result } from "../study/result.js";
import { answerTables, type Headline, headlines, leadingAnswer, runsTable, valueTables } from "./answer.js";
import { studyTables, type Table } from "./layout.js";
import { flattened, type Section, sectionsOf } from "./section.js";
import { isRadial } from "./surface.js";
import { adviceOf, plainVerdict } from "./verdict.js";

/** What a report shows beside the result. */
export interface ReportSource {
  spec?: Spec;
  /** Of the answer's scheme, at the end time. */
  field?: Field;
}

export interface Opening {
  name?: string;
  headlines: Headline[];
  sentence: string;
  remarks: string[];
  pictures: Section[];
  radial: boolean;
}

/** What goes into a report, whatever its markup. */
export interface Contents {
  /** Absent from a study of orders. */
  opening?: Opening;
  tables: Table[];
  /** Whether each scheme's verdict and its reasons are listed. */
  isStudy: boolean;
}

const MOST_PICTURES = 3;

export function contentsOf(result: Result, { spec, field }: ReportSource, tablesOf = studyTables): Contents {
  const answer = leadingAnswer(result, spec);
  if (!answer) {
    return {
      tables: [...tablesOf(result), ...(result.answer ? valueTables(result.answer) : [])],
      isStudy: true,
    };
  }
  const { sentence, remarks } = plainVerdict(result, answer);
  const advice = adviceOf(result).map(({ description }) => `Advice: ${description}`);
  const sections = field ? sectionsOf(field).slice(0, MOST_PICTURES) : [];
  return {
    opening: {
      name: spec?.name,
      headlines: headlines(answer),
      sentence,
      remarks: [...remarks, ...advice],
      pictures: sections.flatMap((section) => flattened([section])),
      radial: isRadial(spec?.problem.coordinates),
    },
    tables: [...answerTables(answer), ...(answer.accuracy ? [runsTable(result, answer)] : tablesOf(result))],
    isStudy: !answer.accuracy,
  };
}
