/* Run by the build: writes the man page and the bash completion to the two paths given. */
#include "interfaces/command_line/help.h"
#include "jobs/output/file.h"

int main(int argc, char **argv) {
  report trouble = {"usage: sama-manuals MAN_PAGE COMPLETION"};
  sama_status status = argc == 3 ? SAMA_OK : SAMA_BAD_INPUT;
  for (int k = 1; status == SAMA_OK && k < argc; ++k) {
    draft text;
    draft_start(&text);
    if (text.out) {
      (k == 1 ? help_write_man_page : help_write_completion)(text.out);
    }
    status = draft_save(&text, status, argv[k], &trouble);
  }
  if (status != SAMA_OK) {
    fprintf(stderr, "%s\n", trouble.text);
  }
  return (int)status;
}
