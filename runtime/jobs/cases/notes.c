#include "jobs/cases/notes.h"

#include "jobs/cases/names.h"

#include <string.h>

static void note_if_idle(const case_list *c, option_id id, const char *name, const char *place, const purpose *p) {
  const char *why = "";
  for (int index = c->count - 1; why && index >= 0; --index) {
    sama_problem problem;
    cases_problem(c, index, &problem);
    why = idle_reason(&problem, id, name, p);
  }
  if (why) {
    report note;
    report_set(&note, "--%s%s has no effect %s", id == OPTION_SET ? "set " : "", name, why);
    report_locate(&note, place);
    tell(c->arguments->listener, "note", note.text);
  }
}

/* A file's method serves all commands, and typed options may leave a part of it idle. So it is judged as it stands. */
static void note_file(const case_list *c, const purpose *asked) {
  bool changed = false;
  for (int id = OPTION_ALGORITHM; id <= OPTION_CYCLE; ++id) {
    changed = changed || c->arguments->given[id];
  }
  const purpose any = {asked->measured, ~0U};
  for (const sama_setting *setting = c->kernels[0]->defaults; setting->name; ++setting) {
    option_id id = OPTION_COUNT;
    report ignored;
    option_find(setting->name, 0, &id, &ignored);
    if (id == OPTION_CYCLE && !c->arguments->given[id]) {
      note_if_idle(c, id, "cycle", NULL, asked);
    } else if (!changed && c->arguments->vary_count == 0 && id > OPTION_ALGORITHM && id < OPTION_CYCLE) {
      note_if_idle(c, id, options[id].name, setting->place, &any);
    }
  }
}

void notes_on_options(const case_list *c, const quantity *wanted, int count) {
  const arguments *a = c->arguments;
  purpose p = {.measured = a->command->bit & (FOR_MEASURE | FOR_REPORT)};
  for (int k = 0; k < count; ++k) {
    p.kinds |= 1U << wanted[k].kind;
  }
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    if (axis->option == OPTION_SET || axis->varied || (axis->option != AXIS_OF_FILES && a->given[axis->option])) {
      note_if_idle(c, axis->option, axis->name, NULL, &p);
    }
  }
  note_file(c, &p);
}

static const char *past_numbers(const char *text) { return text + strspn(text, "0123456789.e+-s "); }

static bool same_kind(const char *a, const char *b) {
  for (a = past_numbers(a), b = past_numbers(b); *a && *a == *b; a = past_numbers(a + 1), b = past_numbers(b + 1)) {
  }
  return *a == *b;
}

void notes_tell(note_kinds *told, case_list *c, int index, const char *kind, const char *text) {
  struct note_kind *known = told->kinds;
  while (known < told->kinds + told->count && !same_kind(known->text, text)) {
    ++known;
  }
  if (known < told->kinds + told->count) {
    known->first = known->repeats++ ? known->first : index;
    known->last = index;
    return;
  }
  if (told->count < (int)(sizeof told->kinds / sizeof *known)) {
    told->kinds[told->count++] = (struct note_kind){.text = text};
  }
  const char *label = cases_label(c, index, NULL);
  tell(c->arguments->listener, kind, pool_format(&c->memory, "%s%s%s", label, label[0] ? ": " : "", text));
}

void notes_finish(note_kinds *told, case_list *c, const char *kind) {
  for (const struct note_kind *own = told->kinds; own < told->kinds + told->count; ++own) {
    report more;
    report_set(&more,
               own->repeats > 1 ? "%d more cases have such a %s, from %s to %s" : "%d more case has such a %s: %s",
               own->repeats, kind, cases_label(c, own->first, NULL), cases_label(c, own->last, NULL));
    if (told->count > 1) {
      report_set(&more, "%s (\"%.*s\")", more.text, (int)strcspn(own->text, ":;,"), own->text);
    }
    tell(c->arguments->listener, kind, own->repeats ? more.text : "");
  }
}
