/*
 * number_text.c
 *	  Numbers from and to their lexical forms.
 */
#include "postgres.h"

#include <float.h>
#include <math.h>

#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/float.h"

#include "term/chars.h"
#include "term/number.h"

/* Beyond any number's range, and any text's length. */
#define MAX_EXPONENT INT64CONST(100000000000)

const int64 powers_of_ten[EXACT_MAX_SCALE + 1] = {
	1,
	10,
	100,
	1000,
	10000,
	100000,
	1000000,
	10000000,
	100000000,
	1000000000,
	INT64CONST(10000000000),
	INT64CONST(100000000000),
	INT64CONST(1000000000000),
	INT64CONST(10000000000000),
	INT64CONST(100000000000000),
	INT64CONST(1000000000000000),
	INT64CONST(10000000000000000),
	INT64CONST(100000000000000000),
	INT64CONST(1000000000000000000),
};

/* After the "E". */
static bool
scan_exponent(const char *p, const char *end, Numeral *numeral)
{
	bool negative = p < end && *p == '-';
	int64 exponent = 0;

	if (p < end && (*p == '-' || *p == '+'))
		p++;
	if (p == end)
		return false;
	for (; p < end; p++)
	{
		if (!chars_is_digit(*p))
			return false;
		exponent = Min(exponent * 10 + (*p - '0'), MAX_EXPONENT);
	}
	numeral->has_exponent = true;
	numeral->exponent += negative ? -exponent : exponent;
	return true;
}

bool
numeral_scan(Str text, Numeral *numeral)
{
	const char *p = text.data;
	const char *end;
	const char *start;
	const char *point = NULL;
	uint64 digits = 0;
	int precision = 0;

	if (text.len == 0)
		return false;
	end = p + text.len;
	if (*p == '-' || *p == '+')
		p++;
	for (start = p; p < end; p++)
	{
		if (chars_is_digit(*p))
		{
			digits = digits * 10 + (*p - '0');
			precision += precision > 0 || *p != '0';
		}
		else if (*p == '.' && point == NULL)
			point = p;
		else
			break;
	}
	if (p - start == (point != NULL))
		return false;

	*numeral = (Numeral){.text = text,
						 .negative = text.data[0] == '-',
						 .has_point = point != NULL,
						 .precision = precision,
						 .digits = (int64) digits,
						 .exponent = point != NULL ? point + 1 - p : 0};
	return p == end || ((*p == 'e' || *p == 'E') && scan_exponent(p + 1, end, numeral));
}

bool
numeral_to_exact(const Numeral *numeral, ExactNumber *exact)
{
	int64 exponent = numeral->precision == 0 ? 0 : numeral->exponent;
	char *text;

	if (numeral->precision + Max(exponent, 0) <= EXACT_MAX_SCALE && -exponent <= EXACT_MAX_SCALE)
	{
		int64 digits = numeral->digits * powers_of_ten[Max(exponent, 0)];

		*exact = (ExactNumber){numeral->negative ? -digits : digits, (int) Max(-exponent, 0)};
		return true;
	}
	if (numeral->precision + exponent > MAX_INTEGER_DIGITS || -exponent > MAX_FRACTION_DIGITS)
		return false;

	text = str_to_cstring(numeral->text);
	*exact = (ExactNumber){.big = numeric_from_cstring(text)};
	pfree(text);
	return true;
}

/* One operation on two numbers that the type holds exactly is correctly rounded. */
static inline bool
scale_exactly(int64 digits, int64 exponent, bool single, double *real)
{
	int64 limit = INT64CONST(1) << (single ? FLT_MANT_DIG : DBL_MANT_DIG);
	double power;

	if (digits > limit || digits < -limit || ABSOLUTE(exponent) > (single ? 10 : EXACT_MAX_SCALE))
		return false;
	power = (double) powers_of_ten[ABSOLUTE(exponent)];
	*real = exponent < 0 ? (double) digits / power : (double) digits * power;

	/* A double has over twice a float's digits, so rounding again changes nothing. */
	if (single)
		*real = (float) *real;
	return true;
}

static double
convert_with_libc(Str text, bool single)
{
	char *cstring = str_to_cstring(text);
	double real = single ? strtof(cstring, NULL) : strtod(cstring, NULL);

	pfree(cstring);
	return real;
}

bool
real_parse(Str text, bool single, double *real)
{
	Numeral numeral;

	if (numeral_scan(text, &numeral))
	{
		if (numeral.precision > EXACT_MAX_SCALE ||
			!scale_exactly(numeral.digits, numeral.exponent, single, real))
			*real = convert_with_libc(text, single);
		else if (numeral.negative)
			*real = -*real;
	}
	else if (str_equal(text, STR("INF")) || str_equal(text, STR("+INF")))
		*real = get_float8_infinity();
	else if (str_equal(text, STR("-INF")))
		*real = -get_float8_infinity();
	else if (str_equal(text, STR("NaN")))
		*real = get_float8_nan();
	else
		return false;
	return true;
}

static double
exact_to_real(const ExactNumber *exact, bool single)
{
	double real;

	if (exact->big == NULL && scale_exactly(exact->digits, -exact->scale, single, &real))
		return real;
	return convert_with_libc(exact_format(exact, false), single);
}

double
exact_to_double(const ExactNumber *exact)
{
	return exact_to_real(exact, false);
}

float
exact_to_float(const ExactNumber *exact)
{
	return (float) exact_to_real(exact, true);
}

/* The numeral points into the buffer. */
static bool
shortest_numeral(double real, bool single, char *buffer, Numeral *numeral)
{
	int len = single ? float_to_shortest_decimal_bufn((float) real, buffer) :
					   double_to_shortest_decimal_bufn(real, buffer);

	return numeral_scan(str_make(buffer, len), numeral);
}

bool
real_to_exact(double real, bool single, ExactNumber *exact)
{
	char buffer[DOUBLE_SHORTEST_DECIMAL_LEN];
	Numeral numeral;

	return shortest_numeral(real, single, buffer, &numeral) && numeral_to_exact(&numeral, exact);
}

Str
real_format(double real, bool single)
{
	char buffer[DOUBLE_SHORTEST_DECIMAL_LEN];
	char digits[MAXINT8LEN + 1];
	Numeral numeral;
	int count;
	char *text;
	int len = 0;

	if (!shortest_numeral(real, single, buffer, &numeral))
		return isnan(real) ? STR("NaN") : real > 0 ? STR("INF") : STR("-INF");

	count = pg_lltoa(numeral.digits, digits);
	numeral.exponent += count - 1;
	while (count > 2 && digits[count - 1] == '0')
		count--;
	if (count == 1)
		digits[count++] = '0';

	text = palloc(count + sizeof("-.E-308"));
	if (numeral.negative)
		text[len++] = '-';
	text[len++] = digits[0];
	text[len++] = '.';
	memcpy(text + len, digits + 1, count - 1);
	len += count - 1;
	text[len++] = 'E';
	len += pg_ltoa((int32) numeral.exponent, text + len);
	return str_make(text, len);
}

Str
exact_format(const ExactNumber *exact, bool point)
{
	const int size = MAXINT8LEN + sizeof("0.0");
	uint64 digits = exact->digits < 0 ? -(uint64) exact->digits : (uint64) exact->digits;
	int scale = exact->scale;
	char *end;
	char *p;

	if (exact->big != NULL)
	{
		char *text = numeric_normalize(exact->big);

		return str_from_cstring(point && !strchr(text, '.') ? psprintf("%s.0", text) : text);
	}

	for (; scale > 0 && digits % 10 == 0; scale--)
		digits /= 10;
	p = end = (char *) palloc(size) + size;
	if (scale == 0 && point)
		*--p = '0';
	for (int i = 0; i < scale; i++, digits /= 10)
		*--p = (char) ('0' + digits % 10);
	if (p < end)
		*--p = '.';
	do
		*--p = (char) ('0' + digits % 10);
	while ((digits /= 10) > 0);
	if (exact->digits < 0)
		*--p = '-';
	return str_make(p, (int) (end - p));
}
