export type DialogId = 'control' | 'export' | 'export-selection' | 'floor-plan' | 'guide' | 'recent' | 'shortcuts';

export interface ChooserRequest {
  mode: 'scans' | 'folder' | 'project' | 'save';
  title: string;
  name?: string;
  answer(paths: string[]): void;
}

export interface Question {
  title: string;
  text: string;
  /** Listed above the text. */
  lines?: string[];
  warnings?: string[];
  /** The label of the button that says yes. */
  confirm: string;
  answer(yes: boolean): void;
}

/** What is open above the window. The chooser and a question can lie on top of another dialog. */
class Dialogs {
  open = $state<DialogId | null>(null);
  /** The id of a batch. */
  report = $state<string | null>(null);
  photo = $state.raw<{ station: number; position: number } | null>(null);
  /** The path of a text file. */
  columnsOf = $state<string | null>(null);
  chooser = $state.raw<ChooserRequest | null>(null);
  question = $state.raw<Question | null>(null);
  readonly any = $derived(
    Boolean(this.open ?? this.report ?? this.photo ?? this.columnsOf ?? this.chooser ?? this.question),
  );

  choose(request: Omit<ChooserRequest, 'answer'>): Promise<string[]> {
    return new Promise<string[]>((answer) => (this.chooser = { ...request, answer })).finally(
      () => (this.chooser = null),
    );
  }

  ask(question: Omit<Question, 'answer'>): Promise<boolean> {
    return new Promise<boolean>((answer) => (this.question = { ...question, answer })).finally(
      () => (this.question = null),
    );
  }
}

export const dialogs = new Dialogs();
