#include "base/values.h"

#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_ITEM = 200 };

static locale_t plain_locale;
static pthread_once_t plain_locale_once = PTHREAD_ONCE_INIT;

static void make_plain_locale(void) { plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0); }

static locale_t point_locale(void) {
  pthread_once(&plain_locale_once, make_plain_locale);
  return plain_locale;
}

/* Copies an item without the spaces around it, and with the Unicode minus as a plain one. */
static bool tidy(const char *text, size_t length, char item[LONGEST_ITEM]) {
  size_t used = 0;
  for (size_t k = 0; k < length; ++k) {
    if (used + 1 == LONGEST_ITEM) {
      return false;
    }
    if (length - k >= 3 && memcmp(text + k, "\xe2\x88\x92", 3) == 0) {
      item[used++] = '-';
      k += 2;
    } else if (used > 0 || text[k] != ' ') {
      item[used++] = text[k];
    }
  }
  while (used > 0 && item[used - 1] == ' ') {
    --used;
  }
  item[used] = '\0';
  return true;
}

static double take_sign(const char **at) {
  const char first = **at;
  *at += first == '-' || first == '+';
  return first == '-' ? -1 : 1;
}

/* An unsigned decimal, or pi; NaN if there is neither. */
static double take_atom(const char **at) {
  if (strncasecmp(*at, "pi", 2) == 0) {
    *at += 2;
    return M_PI;
  }
  if (strspn(*at, "0123456789.") == 0 || strncasecmp(*at, "0x", 2) == 0) {
    return NAN;
  }
  char *end = NULL;
  const double value = strtod_l(*at, &end, point_locale());
  const bool read = end != *at;
  *at = end;
  return read ? value : NAN;
}

static double take_power(const char **at) {
  const double base = take_atom(at);
  if (**at != '^') {
    return base;
  }
  ++*at;
  const double sign = take_sign(at), exponent = take_atom(at);
  return isnan(base) || isnan(exponent) ? NAN : pow(base, sign * exponent);
}

bool read_number(const char *text, double *value) {
  char item[LONGEST_ITEM] = "";
  if (!tidy(text, strlen(text), item)) {
    return false;
  }
  const char *at = item;
  *value = take_sign(&at);
  *value *= take_power(&at);
  while (*at == '*' || *at == '/') {
    const bool divide = *at++ == '/';
    const double operand = take_power(&at);
    *value = !isfinite(operand) ? NAN : divide ? *value / operand : *value * operand;
  }
  return *at == '\0' && isfinite(*value);
}

void write_number(char text[32], double value) {
  const locale_t before = uselocale(point_locale());
  for (int digits = 15; digits <= 17; ++digits) {
    snprintf(text, 32, "%.*g", digits, value);
    if (strtod(text, NULL) == value) {
      break;
    }
  }
  uselocale(before);
}

void write_frequency(char text[96], const double *theta, int dim) {
  for (int axis = 0, used = 0; axis < dim; ++axis) {
    used +=
        snprintf(text + used, 96 - (size_t)used, "%s%.5g%s", axis ? ", " : "(", theta[axis], axis + 1 < dim ? "" : ")");
  }
}

/* first, first + step, ...; with a base, these are its exponents. */
typedef struct range {
  double base, first, step;
  double factor; /* of all values, or 0 for none */
  int count;
} range;

/* Splits BASE^EXPONENT. */
static bool read_power(const char *text, double *base, double *exponent) {
  *base = take_atom(&text);
  return *base > 0 && *base != 1 && *text == '^' && read_number(text + 1, exponent) && !strpbrk(text, "*/");
}

/* linspace(A, B, N), logspace and geomspace, as in NumPy. False if it is none of them. */
static bool read_spacing(const char *item, range *result) {
  char name[16] = "", parts[3][LONGEST_ITEM];
  double first = 0, last = 0, count = 0;
  int used = 0;
  if (sscanf(item, "%15[a-z](%199[^,],%199[^,],%199[^)])%n", name, parts[0], parts[1], parts[2], &used) != 4 ||
      used == 0 || item[used] || !read_number(parts[0], &first) || !read_number(parts[1], &last) ||
      !read_number(parts[2], &count) || count != floor(count) || count < 2 || count > MOST_VALUES) {
    return false;
  }
  const bool geometric = strcmp(name, "geomspace") == 0 && first > 0 && last > 0;
  first = geometric ? log10(first) : first;
  last = geometric ? log10(last) : last;
  *result = (range){
      .base = name[1] == 'i' ? 0 : 10, .first = first, .step = (last - first) / (count - 1), .count = (int)count};
  return geometric || strcmp(name, "logspace") == 0 || strcmp(name, "linspace") == 0;
}

static bool is_decade(const char *text) { return strncasecmp(text, "1e", 2) == 0; }

static sama_status read_range(const char *item, range *result, report *trouble) {
  if (strchr(item, '(')) {
    return read_spacing(item, result)
               ? SAMA_OK
               : BAD_INPUT(trouble, "'%s' is not one of linspace(0,1,5), logspace(-3,0,4) or geomspace(1e-3,1,4)",
                           item);
  }
  char copy[LONGEST_ITEM];
  snprintf(copy, sizeof copy, "%s", item);
  char *rest = copy;
  const char *parts[3] = {0};
  double numbers[3] = {0};
  int count = 0;
  bool multiplied = false;
  while (rest && count < 3) {
    parts[count] = strsep(&rest, ":");
    multiplied = multiplied || (count == 1 && rest && (parts[1][0] == 'x' || parts[1][0] == '*'));
    if (!read_number(parts[count] + (multiplied && count == 1), &numbers[count])) {
      return BAD_INPUT(trouble, "'%s' is not a finite number such as 0.25, 1/4, 2^-2 or 2.5e-1", parts[count]);
    }
    ++count;
  }
  if (rest) {
    return BAD_INPUT(trouble, "the range '%s' has too many parts; write START:END or START:STEP:END", item);
  }
  double last = numbers[count - 1], other_base = 0, first_exponent = 0, last_exponent = 0;
  *result = (range){.first = numbers[0], .step = count == 3 ? numbers[1] : 1};
  const bool whole = last - numbers[0] == floor(last - numbers[0]);
  if (multiplied || (count == 2 && !whole && is_decade(parts[0]) && (is_decade(parts[1]) || last == 1))) {
    *result = (range){.base = multiplied ? numbers[1] : 10, .step = 1, .factor = numbers[0]};
    last = result->base > 0 && last / numbers[0] > 0 ? log(last / numbers[0]) / log(result->base) : -1;
  } else if (count > 1 && read_power(parts[0], &result->base, &first_exponent) &&
             read_power(parts[count - 1], &other_base, &last_exponent) && other_base == result->base) {
    result->first = first_exponent;
    last = last_exponent;
  } else if (count == 2 && (strchr(item, '^') || !whole)) {
    return BAD_INPUT(trouble, "the range '%s' needs a step, as in 0.5:0.05:1.2, or a factor, as in 0.001:x10:1", item);
  } else {
    result->base = 0;
  }
  const double steps = (last - result->first) / result->step;
  if (result->step == 0 || steps < 0) {
    return BAD_INPUT(trouble, "the range '%s' never reaches its end; the order is START:STEP:END", item);
  }
  if (!(steps < MOST_VALUES)) {
    return BAD_INPUT(trouble, "the range '%s' has more than %d values", item, MOST_VALUES);
  }
  result->count = (int)(steps + 1e-9) + 1;
  return SAMA_OK;
}

static double range_value(const range *from, int index) {
  double value = from->first + index * from->step;
  if (index > 0) { /* 0.5 + 3 * 0.05 is meant to be 0.65 */
    const double unit = pow(10, 13 - ceil(log10(fabs(from->first) + fabs(index * from->step))));
    value = unit >= 1 && unit <= 1e22 ? round(value * unit) / unit : value;
  }
  if (from->factor != 0) { /* and 1e-3 * 10^2 is meant to be 0.1 */
    char digits[32];
    const locale_t before = uselocale(point_locale());
    value = from->factor * pow(from->base, value);
    snprintf(digits, sizeof digits, "%.15g", value);
    value = fabs(strtod(digits, NULL) - value) <= 4e-16 * fabs(value) && exp2(round(log2(value))) != value
                ? strtod(digits, NULL)
                : value;
    uselocale(before);
    return value;
  }
  return from->base > 0 ? pow(from->base, value) : value;
}

/* Counts the values; stores them too if the list has room. */
static sama_status walk(pool *memory, const char *text, bool numeric, value_list *list, report *trouble) {
  list->count = 0;
  for (const char *at = text;; ++at) {
    size_t length = strcspn(at, ",(");
    length += at[length] == '(' ? strcspn(at + length, ")") : 0;
    length += strcspn(at + length, ",");
    char item[LONGEST_ITEM] = "";
    if (!tidy(at, length, item) || !item[0]) {
      return BAD_INPUT(trouble, "'%.60s' has an item that is %s", text, length >= LONGEST_ITEM ? "too long" : "empty");
    }
    range values = {.count = 1};
    const sama_status status = numeric ? read_range(item, &values, trouble) : SAMA_OK;
    if (status != SAMA_OK) {
      return status;
    }
    for (int k = 0; list->texts && k < values.count; ++k) {
      double *number = &list->numbers[list->count + k];
      if (numeric) {
        *number = range_value(&values, k);
        write_number(item, *number);
      } else if (!read_number(item, number)) {
        *number = NAN;
      }
      list->texts[list->count + k] = pool_text(memory, item, strlen(item));
    }
    list->geometric |= numeric && (strchr(text, '^') || values.base > 0);
    list->count += values.count;
    if (list->count > MOST_VALUES) {
      return BAD_INPUT(trouble, "'%.60s' has more than %d values", text, MOST_VALUES);
    }
    at += length;
    if (!*at) {
      return memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
    }
  }
}

sama_status read_values(pool *memory, const char *text, bool numeric, value_list *list, report *trouble) {
  *list = (value_list){0};
  const sama_status status = walk(memory, text, numeric, list, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  list->texts = TAKE(memory, const char *, list->count);
  list->numbers = TAKE(memory, double, list->count);
  return memory->failed ? OUT_OF_MEMORY(trouble) : walk(memory, text, numeric, list, trouble);
}
