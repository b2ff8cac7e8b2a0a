#include "jobs/cases/style.h"

#include "base/values.h"
#include "jobs/cases/names.h"
#include "jobs/output/arrange.h"

#include <math.h>

enum { CONFIRMED_DIGITS = 6, MOST_DIGITS = 15 };

static sama_status read_pivot(case_list *c, const char *name, results *s, report *trouble) {
  option_id id = OPTION_COUNT;
  report swept = {""};
  option_find(name, c->arguments->command->bit, &id, &swept);
  swept.text[0] = 0;
  const case_axis *found = NULL;
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    const char *header = axis_column(c, axis).name;
    if (axis->values.count > 1) {
      const bool named = same_name(name, strlen(name), header) || same_name(name, strlen(name), axis->name);
      found = named || (!found && id != OPTION_SET && id < OPTION_COUNT && (int)axis->option == (int)id) ? axis : found;
      report_set(&swept, "%s%s%s", swept.text, swept.text[0] ? ", " : "", header);
    }
  }
  if (!found) {
    return BAD_INPUT(trouble, "--pivot needs a setting with several values, and '%.80s' is none; %s%s", name,
                     swept.text[0] ? "here those are " : "give one a list, as in --pre 1,2", swept.text);
  }
  int columns = 0;
  for (const column *own = s->columns; own < s->columns + s->column_count; ++own) {
    columns += column_is_spread(own) ? found->values.count : 1;
    if (own->role == COLUMN_BELOW) {
      return BAD_INPUT(trouble, "--pivot has no place for the list %s; leave it out with --compute", own->name);
    }
  }
  s->style.pivot = results_find(s, axis_column(c, found).name);
  s->style.stride = found->stride;
  s->style.turns = found->values.count;
  return columns <= MOST_COLUMNS
             ? SAMA_OK
             : BAD_INPUT(trouble, "--pivot %s would make %d columns, and the limit is %d", name, columns, MOST_COLUMNS);
}

sama_status style_read(case_list *c, results *s, report *trouble) {
  const char *digits = c->arguments->given[OPTION_DIGITS], *pivot = c->arguments->given[OPTION_PIVOT];
  double count = 0;
  if (digits && !(read_number(digits, &count) && count >= 0 && count <= MOST_DIGITS && count == floor(count))) {
    return BAD_INPUT(trouble, "--digits takes a whole number from 0 to %d, not '%.80s'", MOST_DIGITS, digits);
  }
  tell(c->arguments->listener, "note", count > CONFIRMED_DIGITS ? "digits after the sixth are not confirmed" : "");
  s->style = (table_style){.rounded = digits, .digits = (int)count};
  return pivot ? read_pivot(c, pivot, s, trouble) : SAMA_OK;
}
