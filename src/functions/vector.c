/*
 * vector.c
 *	  Similarity and distance between literals such as "[0.1, 0.2]", of any datatype.
 */
#include "postgres.h"

#include <math.h>

#include "functions/bodies.h"

#define RUVECTOR_NS "http://ruvector.org/functions/"

typedef enum Measure
{
	COSINE_SIMILARITY,
	COSINE_DISTANCE,
	DOT_PRODUCT,
	EUCLIDEAN_DISTANCE
} Measure;

static const char *const measure_names[] = {"cosine_similarity", "cosine_distance", "dot_product",
											"euclidean_distance"};

/* One argument is usually the same in every call, so the last of each is kept. */
typedef struct Vector
{
	Str text;
	int dimensions; /* zero if the text is not a vector */
	int capacity;
	double *elements;
} Vector;

typedef struct VectorCall
{
	Measure measure;
	Vector arguments[2];
} VectorCall;

static bool
parse_vector(Str text, Vector *vector)
{
	text = str_trim(text);
	if (!str_starts_with(text, STR("[")) || !str_ends_with(text, STR("]")))
		return false;

	/* What is left always ends with the closing bracket. */
	for (text = str_skip(text, 1); text.len > 0;)
	{
		const char *comma = memchr(text.data, ',', text.len);
		Str element = str_make(text.data, comma != NULL ? (int) (comma - text.data) : text.len - 1);
		double real;

		if (!real_parse(str_trim(element), false, &real) || !isfinite(real))
			return false;
		if (vector->dimensions == vector->capacity)
		{
			vector->elements =
				repalloc_huge(vector->elements, sizeof(double) * 2 * vector->capacity);
			vector->capacity *= 2;
		}
		vector->elements[vector->dimensions++] = real;
		text = str_skip(text, element.len + 1);
	}
	return true;
}

static bool
read_vector(FunctionCall *call, Value *argument, Vector *vector)
{
	Str text = value_term(argument)->text;

	if (!str_equal(vector->text, text))
	{
		function_remember(call, &vector->text, text);
		vector->dimensions = 0;
		if (!parse_vector(text, vector))
			vector->dimensions = 0;
	}
	return vector->dimensions > 0;
}

static double
dot_product(const Vector *a, const Vector *b)
{
	double sum = 0;

	for (int i = 0; i < a->dimensions; i++)
		sum += a->elements[i] * b->elements[i];
	return sum;
}

static double
euclidean_distance(const Vector *a, const Vector *b)
{
	double sum = 0;

	for (int i = 0; i < a->dimensions; i++)
		sum += (a->elements[i] - b->elements[i]) * (a->elements[i] - b->elements[i]);
	if (isnormal(sum))
		return sqrt(sum);

	/* The squares may have overflowed or vanished, which the slower hypot() avoids. */
	sum = 0;
	for (int i = 0; i < a->dimensions; i++)
		sum = hypot(sum, a->elements[i] - b->elements[i]);
	return sum;
}

/* A copy with the same direction, whose largest element is near 1. */
static Vector
rescale(const Vector *vector)
{
	Vector copy = {.dimensions = vector->dimensions};
	double largest = 0;
	int exponent;

	for (int i = 0; i < vector->dimensions; i++)
		largest = Max(largest, fabs(vector->elements[i]));
	frexp(largest, &exponent);
	copy.elements = MemoryContextAllocHuge(CurrentMemoryContext, sizeof(double) * copy.dimensions);
	for (int i = 0; i < vector->dimensions; i++)
		copy.elements[i] = ldexp(vector->elements[i], -exponent);
	return copy;
}

/* NaN if either has no direction. */
static double
cosine_similarity(Vector a, Vector b)
{
	double a_squared = dot_product(&a, &a);
	double b_squared = dot_product(&b, &b);
	double cosine;

	if (!isnormal(a_squared) || !isnormal(b_squared) || !isnormal(a_squared * b_squared))
	{
		a = rescale(&a);
		b = rescale(&b);
		a_squared = dot_product(&a, &a);
		b_squared = dot_product(&b, &b);
	}

	/* With one root, a vector's similarity to itself is exactly 1. */
	cosine = dot_product(&a, &b) / sqrt(a_squared * b_squared);
	return fabs(cosine) > 1 ? copysign(1, cosine) : cosine;
}

static bool
measure_vectors(FunctionCall *call, Value *args, Value *result)
{
	VectorCall *state = call->cache;
	Vector *a = &state->arguments[0];
	Vector *b = &state->arguments[1];
	double measure;

	if (!read_vector(call, &args[0], a) || !read_vector(call, &args[1], b) ||
		a->dimensions != b->dimensions)
		return false;
	if (state->measure == DOT_PRODUCT)
		measure = dot_product(a, b);
	else if (state->measure == EUCLIDEAN_DISTANCE)
		measure = euclidean_distance(a, b);
	else
		measure = cosine_similarity(*a, *b);
	value_from_double(state->measure == COSINE_DISTANCE ? 1 - measure : measure, result);
	return !isnan(measure);
}

bool
vector_prepare(FunctionCall *call)
{
	Str iri = call->expr->term.text;
	Str namespace = str_starts_with(iri, STR(FDW_NS)) ? STR(FDW_NS) : STR(RUVECTOR_NS);
	VectorCall *state;
	int measure = 0;

	if (!str_starts_with(iri, namespace))
		return false;
	while (!str_equal(str_skip(iri, namespace.len), str_from_cstring(measure_names[measure])))
	{
		if (++measure == lengthof(measure_names))
			return false;
	}
	function_check_arity(call, 2, 2);

	call->body = measure_vectors;
	state = function_cache(call, sizeof(VectorCall));
	state->measure = (Measure) measure;
	for (int i = 0; i < lengthof(state->arguments); i++)
		state->arguments[i] = (Vector){.capacity = 1, .elements = palloc(sizeof(double))};
	return true;
}
