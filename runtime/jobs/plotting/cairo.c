#include "jobs/output/escape.h"
#include "jobs/output/label.h"
#include "jobs/plotting/canvas.h"

#include <cairo-pdf.h>
#include <math.h>

static const double POINTS = 0.5, DOTS = 3; /* for each pixel */

static void set_colour(cairo_t *cr, int colour) {
  cairo_set_source_rgb(cr, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
}

static void draw_path(canvas *c, const spot *spots, int count, ink how) {
  cairo_t *cr = c->context;
  cairo_move_to(cr, spots[0].x, spots[0].y);
  for (int k = count > 1; k < count; ++k) {
    cairo_line_to(cr, spots[k].x, spots[k].y);
  }
  if (how.fill != NO_COLOUR) {
    cairo_close_path(cr);
    set_colour(cr, how.fill);
    cairo_fill_preserve(cr);
  }
  int dashes = 0;
  while (dash_patterns[how.dashes][dashes] > 0) {
    ++dashes;
  }
  set_colour(cr, how.stroke);
  cairo_set_dash(cr, dash_patterns[how.dashes], dashes, 0);
  cairo_set_line_cap(cr, count == 1 ? CAIRO_LINE_CAP_ROUND : CAIRO_LINE_CAP_BUTT);
  cairo_set_line_width(cr, how.width);
  cairo_stroke(cr);
}

/* Viewers smooth each edge by itself, so boxes overlap a little. */
static void draw_box(canvas *c, spot corner, spot size, int colour) {
  set_colour(c->context, colour);
  cairo_rectangle(c->context, corner.x, corner.y - 0.8, size.x + 0.8, size.y + 0.8);
  cairo_fill(c->context);
}

/* Returns the width, and draws only if `shown`. Cairo refuses text that is not UTF-8. */
static double set_runs(cairo_t *cr, double x, double size, const char *label, bool shown) {
  for (label_run run; label_next(&label, &run);) {
    char clean[2 * sizeof run.text] = "";
    FILE *text = fmemopen(clean, sizeof clean, "w");
    if (text) {
      write_plain_text(text, run.text, false);
      fclose(text);
    }
    cairo_text_extents_t extents;
    cairo_set_font_size(cr, size * (run.height ? 0.78 : 1));
    cairo_text_extents(cr, clean, &extents);
    if (shown) {
      cairo_move_to(cr, x, size * (run.height < 0 ? 0.25 : -0.4 * run.height));
      cairo_show_text(cr, clean);
    }
    x += extents.x_advance;
  }
  return x;
}

static void draw_text(canvas *c, spot at, lettering how, const char *label) {
  cairo_t *cr = c->context;
  cairo_save(cr);
  cairo_translate(cr, at.x, at.y);
  cairo_rotate(cr, how.upright ? -M_PI_2 : 0);
  set_colour(cr, BLACK);
  cairo_select_font_face(cr, "Helvetica", CAIRO_FONT_SLANT_NORMAL,
                         how.bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);
  set_runs(cr, -how.anchor * set_runs(cr, 0, how.size, label, false), how.size, label, true);
  cairo_restore(cr);
  cairo_new_path(cr);
}

static cairo_status_t write_bytes(void *out, const unsigned char *data, unsigned size) {
  return fwrite(data, 1, size, out) == size ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

canvas cairo_open(FILE *out, spot size, bool raster) {
  cairo_surface_t *surface =
      raster ? cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)(DOTS * size.x), (int)(DOTS * size.y))
             : cairo_pdf_surface_create_for_stream(write_bytes, out, POINTS * size.x, POINTS * size.y);
  cairo_t *cr = cairo_create(surface);
  cairo_surface_destroy(surface);
  cairo_scale(cr, raster ? DOTS : POINTS, raster ? DOTS : POINTS);
  cairo_set_line_join(cr, CAIRO_LINE_JOIN_ROUND);
  set_colour(cr, WHITE);
  cairo_paint(cr);
  return (canvas){draw_path, draw_box, draw_text, out, cr, raster};
}

void cairo_next_page(canvas *c, spot size) {
  cairo_show_page(c->context);
  cairo_pdf_surface_set_size(cairo_get_target(c->context), POINTS * size.x, POINTS * size.y);
}

sama_status cairo_close(canvas *c, report *trouble) {
  cairo_surface_t *surface = cairo_get_target(c->context);
  cairo_status_t status = cairo_status(c->context);
  if (c->raster && status == CAIRO_STATUS_SUCCESS) {
    status = cairo_surface_write_to_png_stream(surface, write_bytes, c->out);
  }
  cairo_surface_finish(surface);
  status = status == CAIRO_STATUS_SUCCESS ? cairo_surface_status(surface) : status;
  cairo_destroy(c->context);
  return status == CAIRO_STATUS_SUCCESS
             ? SAMA_OK
             : REPORT(trouble, SAMA_FAILED, "cannot draw: %s", cairo_status_to_string(status));
}
