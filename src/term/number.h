/*
 * number.h
 *	  XSD's numbers: reading, writing and exact arithmetic.
 *
 * Integers and decimals have the range of PostgreSQL's numeric: 131072 digits before the point and
 * 16383 after it.  Those of up to 18 digits, which are nearly all, never allocate.
 */
#ifndef TERM_NUMBER_H
#define TERM_NUMBER_H

#include "utils/numeric.h"

#include "term/str.h"

#define EXACT_MAX_SCALE 18

/* The range of numeric. */
#define MAX_INTEGER_DIGITS 131072
#define MAX_FRACTION_DIGITS 16383

/* For integers of any width, int128 too. */
#define ABSOLUTE(number) ((number) < 0 ? -(number) : (number))

/* An integer or decimal: digits / 10^scale, unless "big" is set.  Trailing zeros are allowed. */
typedef struct ExactNumber
{
	int64 digits;
	int scale;
	Numeric big;
} ExactNumber;

extern Numeric numeric_from_cstring(const char *text);

typedef enum Arithmetic
{
	ARITHMETIC_ADD,
	ARITHMETIC_SUBTRACT,
	ARITHMETIC_MULTIPLY,
	ARITHMETIC_DIVIDE
} Arithmetic;

typedef enum Rounding
{
	ROUND_DOWN,
	ROUND_UP,
	ROUND_HALF_UP, /* -2.5 becomes -2, as in XPath */
	ROUND_TOWARD_ZERO
} Rounding;

extern const int64 powers_of_ten[EXACT_MAX_SCALE + 1];

/* A sign, digits with a point, and an exponent: any of which but the digits may be missing. */
typedef struct Numeral
{
	Str text;
	bool negative;
	bool has_point;
	bool has_exponent;
	int precision;	/* digits from the first that is not zero */
	int64 digits;	/* those, if there are at most 18 */
	int64 exponent; /* the value is all the digits times ten to this */
} Numeral;

extern bool numeral_scan(Str text, Numeral *numeral);

/* False if it is out of range. */
extern bool numeral_to_exact(const Numeral *numeral, ExactNumber *exact);

/* A numeral, INF or NaN, rounded to double or single precision. */
extern bool real_parse(Str text, bool single, double *real);

/* The canonical form, such as "1.5E3", with the fewest digits that read back the same. */
extern Str real_format(double real, bool single);

/* The number that those digits spell.  False for NaN and the infinities. */
extern bool real_to_exact(double real, bool single, ExactNumber *exact);

/* The canonical form.  With "point", a whole number ends in ".0". */
extern Str exact_format(const ExactNumber *exact, bool point);

extern double exact_to_double(const ExactNumber *exact);
extern float exact_to_float(const ExactNumber *exact);
extern Numeric exact_to_numeric(const ExactNumber *exact);

/* The number times 10^scale.  False unless that is whole, and in range. */
extern bool exact_to_scaled(const ExactNumber *exact, int scale, int64 *result);

extern ExactNumber exact_from_scaled(int128 digits, int scale);
extern int exact_sign(const ExactNumber *exact);
extern int exact_compare(const ExactNumber *a, const ExactNumber *b);
extern double real_round(double real, Rounding rounding);
extern ExactNumber exact_round(const ExactNumber *exact, Rounding rounding);

/*
 * False for a division by zero.  A quotient is cut off after 18 decimal places, or after more if it
 * is tiny or the dividend has more.  An overflow raises an error.  "result" may be an operand.
 */
extern bool exact_arithmetic(Arithmetic operation, const ExactNumber *a, const ExactNumber *b,
							 ExactNumber *result);

#endif
