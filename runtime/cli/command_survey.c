#include "cli/commands.h"
#include "cli/draw.h"

sama_status command_survey(const arguments *a, const generator *g, report *trouble) {
  const char *plot = a->given[OPTION_PLOT];
  sheet_format format = FORMAT_TABLE;
  sama_status status = read_format(a, &format, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  survey s;
  status = survey_prepare(&s, a, g, trouble);
  status = status == SAMA_OK && plot ? draw_check(&s, trouble) : status;
  status = status == SAMA_OK ? survey_run(&s, &format, trouble) : status;
  if (status == SAMA_OK && plot) {
    figure f;
    status = draw_survey(&s, &f, trouble);
    status = status == SAMA_OK ? draw_save(&f, plot, trouble) : status;
  }
  cases_free(&s.cases);
  return status;
}
