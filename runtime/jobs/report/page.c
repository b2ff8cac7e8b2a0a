#include "jobs/report/page.h"

#include "jobs/figures/domain.h"
#include "jobs/figures/history.h"
#include "jobs/figures/scan.h"
#include "jobs/output/escape.h"
#include "jobs/report/verdict.h"

#include <string.h>

static const char STYLE[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:66rem;margin:2rem auto;padding:0 "
    "1rem}"
    "h2{margin-top:2.2rem;border-bottom:1px solid #ddd}.verdict{background:#eef5fa;border-left:4px solid "
    "#0072b2;padding:.1rem 1rem}"
    ".note{background:#fdf3e6;border-left:4px solid #e69f00;padding:.5rem 1rem}.settings{color:#555}"
    "figure{display:inline-block;margin:0 1rem 1.5rem "
    "0;vertical-align:top;max-width:100%}figcaption{width:0;min-width:100%;font-size:.92rem;color:#444}"
    "svg{max-width:100%;height:auto;vertical-align:top}.formula{overflow-x:auto;overflow-y:hidden;padding:.5rem 0}"
    "math{font-size:1.05rem}mtable{border:solid;border-width:0 "
    "1px;border-radius:.3rem}mtd{text-align:-webkit-right;padding:.25rem .5rem}.scroll{overflow-x:auto}"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}td,th{padding:.15rem .8rem;text-align:right}"
    "th{border-bottom:1px solid #888}tr.slowest{background:#eef5fa}";

static void write_element(FILE *out, const char *start, const char *text, const char *end) {
  fputs(start, out);
  write_xml_text(out, text);
  fputs(end, out);
}

static void write_label(FILE *out, const char *start, const char *label, const char *end) {
  fputs(start, out);
  for (label_run run; label_next(&label, &run);) {
    write_element(out,
                  run.height < 0 ? "<sub>"
                  : run.height   ? "<sup>"
                                 : "",
                  run.text,
                  run.height < 0 ? "</sub>"
                  : run.height   ? "</sup>"
                                 : "");
  }
  fputs(end, out);
}

enum { MOST_EXHIBITS = 7 };

typedef struct exhibit {
  const char *heading; /* NULL continues the section */
  const char *caption;
  figure figure;
} exhibit;

typedef struct content {
  verdict verdict;
  int count;
  exhibit exhibits[MOST_EXHIBITS];
} content;

static figure *add_exhibit(content *c, const char *heading, const char *caption) {
  c->exhibits[c->count].heading = heading;
  c->exhibits[c->count].caption = caption;
  return &c->exhibits[c->count++].figure;
}

static sama_status add_domain(scan *s, content *c, const sama_problem *problem, report *trouble) {
  const int row = c->verdict.row;
  const bool walled = problem_has_walls(problem, ANY_AXIS);
  const figure titled = {.title = draw_title(&s->cases, row)};
  sama_status status = SAMA_OK;
  if (walled) {
    figure *f = add_exhibit(c, "Where it is slow",
                            "The error that the cycle reduces least, as its size in each slice between the walls.");
    *f = titled;
    status = draw_slowest_error(s, row, f, trouble);
    c->count -= f->panel_count == 0;
  }
  if (status == SAMA_OK && kernel_varies(problem->kernel, ANY_AXIS)) {
    figure *f =
        add_exhibit(c, walled ? NULL : "Where it is slow",
                    "The factor that the interior would have if the coefficients of each place held everywhere.");
    *f = titled;
    const quantity shown = draw_mapped(s, scan_leading(s));
    status = draw_local_factor(s, row, &shown, f, trouble);
  }
  return status;
}

static sama_status gather(scan *s, content *c, report *trouble) {
  const verdict *v = &c->verdict;
  sama_status status = verdict_find(s, &c->verdict, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  status = draw_history(
      s, v->row,
      add_exhibit(
          c, "Predicted and measured",
          draw_has_count(s, v->row)
              ? "The solver's norm, relative to its start, beside that of the same iteration on Fourier modes. A "
                "boundary or another random start moves the markers."
              : "The solver's error, relative to its random start. No error lies above the worst curve on a periodic "
                "grid, and "
                "white noise follows the typical one; a start with a mean, or a boundary, moves the markers."),
      trouble);
  if (status == SAMA_OK && s->results.row_count > 1) {
    status = draw_scan(s,
                       add_exhibit(c, NULL,
                                   quantity_is_count(&s->quantities[scan_leading(s)])
                                       ? "The iterations in each case. Lines are predicted, and markers measured."
                                       : "The factor of a cycle in each case; lower is faster, and above 1 the error "
                                         "grows. Lines are predicted, and "
                                         "markers measured. An arrow is a value past the axis."),
                       trouble);
  }
  sama_problem problem;
  cases_problem(&s->cases, v->row, &problem);
  status = status == SAMA_OK ? add_domain(s, c, &problem, trouble) : status;
  if (v->frequencies.panel_count > 0) {
    *add_exhibit(
        c, "Frequencies and spectrum",
        "The factor of a cycle at each low frequency, together with its harmonics. Its largest value, at the star, "
        "decides convergence.") = v->frequencies;
  }
  const bool splits = time_is_imex(&problem.time) || time_is_imex(problem_coarse_time(&problem)) ||
                      (problem_collocates(&problem) && kernel_splits(problem.kernel));
  if (splits || problem_is_semi_lagrangian(&problem)) { /* a step is no function of one eigenvalue */
    return status;
  }
  if (status == SAMA_OK && problem_coarsens_time(&problem)) {
    return draw_plane(s, v->row,
                      add_exhibit(c, NULL,
                                  "The factor that the legend names, for a single mode, with exact solves and no "
                                  "coarsening in space. The dots are this "
                                  "problem's modes, as far as they are in view; the method converges where they avoid "
                                  "the bright and the grey parts."),
                      trouble);
  }
  if (status == SAMA_OK && !problem_has_walls(&problem, ANY_AXIS) &&
      problem_integer(&problem, OPTION_PRE) + problem_integer(&problem, OPTION_POST) > 0) {
    status = draw_smoother(s, v->row, isnan(v->roughest.value) ? NULL : &v->roughest,
                           add_exhibit(c, NULL,
                                       "The size of the smoother's symbol: what one sweep leaves of each frequency. "
                                       "Those near 0 are for the coarse "
                                       "grid; the largest value among the others is \u03bc. A coloured smoother shows "
                                       "each low frequency's high harmonics."),
                           trouble);
  }
  const bool krylov = problem_krylov(&problem) != KRYLOV_NONE;
  return status != SAMA_OK
             ? status
             : draw_spectrum(s, v->row, krylov,
                             add_exhibit(c, NULL,
                                         krylov
                                             ? "The eigenvalues of the preconditioned operator, at frequencies spread "
                                               "over the box. The Krylov method is fast if they cluster away from 0."
                                             : "The eigenvalues of the cycle, at frequencies spread over the "
                                               "box. The circle's radius is \u03c1. A few points far "
                                               "from the rest mean that a Krylov method would help."),
                             trouble);
}

static void write_table(FILE *out, const results *s, int slowest) {
  fputs("<div class=\"scroll\"><table>\n", out);
  for (int row = -1; row < s->row_count; ++row) {
    fputs(row == slowest && s->row_count > 1 ? "<tr class=\"slowest\">" : "<tr>", out);
    for (int index = 0; index < s->column_count; ++index) {
      const column *c = &s->columns[index];
      char text[96];
      if (column_is_shown(c)) {
        write_element(out, row < 0 ? "<th>" : "<td>",
                      row < 0 ? c->name : cell_text(c, results_cell(s, row, index), text), row < 0 ? "</th>" : "</td>");
      }
    }
    fputs("</tr>\n", out);
  }
  write_element(out, "</table></div>\n<p>", s->legend, "</p>\n");
}

static void write_head(FILE *out, const scan *s) {
  const char *name = s->cases.kernels[0]->name;
  fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
        out);
  write_element(out, "<title>", name, ": multigrid analysis</title>\n");
  fprintf(out, "<style>%s</style>\n</head>\n<body>\n", STYLE);
  write_element(out, "<h1>Multigrid analysis of ", name, "</h1>\n<p class=\"settings\">");
  for (int k = 1; k < s->results.setting_count; ++k) {
    char text[96];
    write_element(out, k > 1 ? ", " : "", s->results.setting_names[k], "&#160;=&#160;");
    write_xml_text(out, cell_text(&(column){.role = COLUMN_INPUT}, &s->results.settings[k], text));
  }
  fputs("</p>\n", out);
}

static sama_status write_html(FILE *out, scan *s, const content *c, report *trouble) {
  const verdict *v = &c->verdict;
  generated shown = {0};
  request r = cases_request(&s->cases, v->row, "show");
  request_add(&r, false, "format", "html");
  sama_status status = s->cases.generator->run(&r, &s->cases.memory, &shown, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  write_head(out, s);
  write_label(out, "<div class=\"verdict\"><p><b>", v->headline, "</b></p>\n");
  for (int k = 0; k < VERDICT_PARAGRAPHS; ++k) {
    write_label(out, v->paragraphs[k][0] ? "<p>" : "", v->paragraphs[k], v->paragraphs[k][0] ? "</p>\n" : "");
  }
  fputs("</div>\n", out);
  const char *remarks[] = {s->cases.kernels[v->row]->notes, v->notes}, *symbols = next_text(shown.text.data);
  for (int k = 0; k < 2; ++k) {
    write_element(out, remarks[k][0] ? "<p class=\"note\">" : "", remarks[k], remarks[k][0] ? "</p>\n" : "");
  }
  for (const exhibit *e = c->exhibits; status == SAMA_OK && e < c->exhibits + c->count; ++e) {
    fprintf(out, e->heading ? "<h2>%s</h2>\n<figure>" : "<figure>", e->heading);
    status = figure_write(out, &e->figure, FIGURE_SVG, trouble);
    write_label(out, "<figcaption>", e->caption, "</figcaption></figure>\n");
  }
  fprintf(out, "<h2>Stencils</h2>\n%s<h2>Symbols</h2>\n%s<h2>All cases</h2>\n", next_text(symbols), symbols);
  write_table(out, &s->results, v->row);
  fprintf(out, "<p class=\"settings\">sama %s</p>\n</body>\n</html>\n", SAMA_VERSION_TEXT);
  return status;
}

enum { PAGE_WIDTH = 1190, PAGE_HEIGHT = 1684, MARGIN = 90 }; /* A4 */

/* Sets a paragraph below a height, and returns where it ends. */
static double set_paragraph(canvas *c, double y, lettering how, const char *text) {
  char line[512];
  while (*text) {
    size_t length = 0;
    for (size_t next = 0; text[length] && (next = length + 1 + strcspn(text + length + 1, " ")) < sizeof line;
         length = next) {
      snprintf(line, sizeof line, "%.*s", (int)next, text);
      if (length > 0 && how.size * label_width(line) * (how.bold ? 1.15 : 1.03) > PAGE_WIDTH - 2 * MARGIN) {
        break;
      }
    }
    length = length ? length : strnlen(text, 80);
    snprintf(line, sizeof line, "%.*s", (int)length, text);
    text += length + (text[length] == ' ');
    y += 1.4 * how.size;
    c->text(c, (spot){MARGIN, y}, how, line);
    y += *text ? 0 : 0.6 * how.size;
  }
  return y;
}

static sama_status write_pdf(FILE *out, scan *s, const content *c, report *trouble) {
  const lettering plain = {20, 0, false, false}, bold = {22, 0, false, true};
  const verdict *v = &c->verdict;
  canvas page = cairo_open(out, (spot){PAGE_WIDTH, PAGE_HEIGHT}, false);
  double y = set_paragraph(&page, MARGIN, (lettering){30, 0, false, true}, draw_title(&s->cases, -1));
  y = set_paragraph(&page, y, bold, v->headline);
  for (int k = 0; k < VERDICT_PARAGRAPHS; ++k) {
    y = set_paragraph(&page, y, plain, v->paragraphs[k]);
  }
  y = set_paragraph(&page, set_paragraph(&page, y, plain, s->cases.kernels[v->row]->notes), plain, v->notes);
  for (const exhibit *e = c->exhibits; e < c->exhibits + c->count; ++e) {
    const spot size = figure_size(&e->figure);
    if (y + size.y + 120 > PAGE_HEIGHT - MARGIN) {
      cairo_next_page(&page, (spot){PAGE_WIDTH, PAGE_HEIGHT});
      y = MARGIN - 20;
    }
    figure_draw(&page, &e->figure, (spot){(PAGE_WIDTH - size.x) / 2, y + 20});
    y = set_paragraph(&page, y + 20 + size.y, plain, e->caption);
  }
  return cairo_close(&page, trouble);
}

sama_status page_write(FILE *out, scan *s, bool as_pdf, report *trouble) {
  content *c = TAKE(&s->cases.memory, content, 1);
  const sama_status status = c ? gather(s, c, trouble) : OUT_OF_MEMORY(trouble);
  return status == SAMA_OK ? (as_pdf ? write_pdf : write_html)(out, s, c, trouble) : status;
}
