#include "jobs/output/escape.h"
#include "jobs/output/label.h"
#include "jobs/plotting/canvas.h"

static void write_path(canvas *c, const spot *spots, int count, ink how) {
  fputs("<path d=\"", c->out);
  for (int k = 0; k < count; ++k) {
    fprintf(c->out, "%c%.1f %.1f", k ? 'L' : 'M', spots[k].x, spots[k].y);
  }
  fputs(count == 1 ? "h0\" stroke-linecap=\"round\"" : how.fill == NO_COLOUR ? "\"" : "z\"", c->out);
  fprintf(c->out, how.fill == NO_COLOUR ? " fill=\"none\"" : " fill=\"#%06x\"", (unsigned)how.fill);
  fprintf(c->out, " stroke=\"#%06x\" stroke-width=\"%g\"", (unsigned)how.stroke, how.width);
  const double *dashes = dash_patterns[how.dashes];
  for (int k = 0; dashes[k] > 0; ++k) {
    fprintf(c->out, "%s%g%s", k ? " " : " stroke-dasharray=\"", dashes[k], dashes[k + 1] > 0 ? "" : "\"");
  }
  fputs("/>\n", c->out);
}

static void write_box(canvas *c, spot corner, spot size, int colour) {
  fprintf(
      c->out,
      "<rect x=\"%.2f\" y=\"%.2f\" width=\"%.2f\" height=\"%.2f\" fill=\"#%06x\" shape-rendering=\"crispEdges\"/>\n",
      corner.x, corner.y, size.x + 0.05, size.y + 0.05, (unsigned)colour);
}

static void write_text(canvas *c, spot at, lettering how, const char *label) {
  fprintf(c->out, "<text transform=\"translate(%.1f %.1f)%s\" font-size=\"%g\" text-anchor=\"%s\"%s>", at.x, at.y,
          how.upright ? " rotate(-90)" : "", how.size,
          how.anchor == 0   ? "start"
          : how.anchor == 1 ? "end"
                            : "middle",
          how.bold ? " font-weight=\"bold\"" : "");
  double shift = 0;
  for (label_run run; label_next(&label, &run);) {
    const double wanted = how.size * (run.height < 0 ? 0.25 : -0.4 * run.height);
    fprintf(c->out, "<tspan dy=\"%.1f\"%s>", wanted - shift, run.height ? " font-size=\"78%\"" : "");
    write_xml_text(c->out, run.text);
    fputs("</tspan>", c->out);
    shift = wanted;
  }
  fputs("</text>\n", c->out);
}

canvas svg_open(FILE *out, spot size, const char *title) {
  fprintf(
      out,
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
      "font-family=\"Helvetica, Arial, sans-serif\" stroke-linejoin=\"round\">\n<title>",
      size.x, size.y, size.x, size.y);
  write_xml_text(out, title);
  fputs("</title>\n", out);
  canvas c = {write_path, write_box, write_text, out, NULL, false};
  write_box(&c, (spot){0, 0}, size, WHITE);
  return c;
}

void svg_close(canvas *c) { fputs("</svg>\n", c->out); }
