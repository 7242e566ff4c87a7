/*
 * sample.c
 *	  Profiles an endpoint, with a few bounded queries for each class.
 *
 * Small classes are read whole, several in a query.  A larger one is sampled, and then the endpoint
 * is asked which kinds, datatypes and languages occur at all, and which properties repeat.  Only
 * if it answers may a column filter on them, for a filter would hide what the sample missed.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "fdw/import/source.h"
#include "term/value.h"

#define MAX_CLASSES 5000
#define MAX_SHAPES 5000
#define MAX_CLASSES_IN_QUERY 100
#define MAX_CHECKED_INSTANCES 2000000
#define TYPE_SAMPLE_SIZE 100000
#define VALUES_PER_INSTANCE 100

/* Virtuoso describes its own configuration in this vocabulary, in every default graph. */
#define VIRTUOSO_NS "http://www.openlinksw.com/schemas/virtrdf#"

typedef struct Sampler
{
	ImportSource *source;
	int64 row_limit;
	int64 check_limit; /* classes with more instances are not checked */
	int counts[COVERAGE_SAMPLED + 1];
} Sampler;

static int64
count_of(const Term *term)
{
	Value value;

	value_from_term(term, &value);
	return value.kind == VALUE_INTEGER && value.exact.big == NULL ? value.exact.digits : 0;
}

static char *
class_count_query(const char *pattern)
{
	return psprintf("SELECT ?class (COUNT(*) AS ?instances) %s GROUP BY ?class "
					"ORDER BY DESC(?instances) ?class",
					pattern);
}

static char *
with_limit(const char *query, int64 limit)
{
	return psprintf("%s LIMIT %lld", query, (long long) limit);
}

/* Endpoints cap their results at round numbers, and cannot say if one that long is whole. */
static int64
next_lower_limit(int64 limit)
{
	int64 power = 100;

	while (power * 10 <= limit)
		power *= 10;
	return Min(power, 10000) - 1;
}

/* Gives the query a LIMIT, and lowers that for as long as the endpoint refuses or cuts it. */
static ErrorData *
select_under_cap(const ImportSource *source, const char *query, int64 *limit, List **rows)
{
	for (;;)
	{
		ErrorData *failure = source_try_select(source, with_limit(query, *limit), rows);

		if (failure == NULL || failure->sqlerrcode != ERRCODE_FDW_ERROR || *limit < 100)
			return failure;
		*limit = next_lower_limit(*limit);
	}
}

/* The same for an answer that we cannot do without: asking once more raises the error. */
static List *
select_needed(const ImportSource *source, const char *query, int64 *limit)
{
	List *rows;

	if (select_under_cap(source, query, limit, &rows) != NULL)
		rows = source_select(source, with_limit(query, *limit));
	return rows;
}

void
sample_list_classes(ImportSource *source)
{
	const char *pattern = source_in_graph(source, "?s a ?class");
	int64 limit = MAX_CLASSES;
	List *rows;
	ErrorData *failure = select_under_cap(source, class_count_query(pattern), &limit, &rows);
	ListCell *cell;

	if (failure != NULL)
	{
		limit = MAX_CLASSES;
		pattern = psprintf("{ SELECT ?class %s LIMIT %d }", pattern, TYPE_SAMPLE_SIZE);
		rows = select_needed(source, class_count_query(pattern), &limit);
		ereport(NOTICE,
				errmsg("classes were sampled from %d type statements, so some may be left out",
					   TYPE_SAMPLE_SIZE),
				errdetail("Counting them all failed: %s", failure->message));
	}
	if (list_length(rows) == limit)
		ereport(NOTICE, errmsg("all but the %d largest classes were left out", (int) limit));

	foreach(cell, rows)
	{
		const Term *row = lfirst(cell);
		ClassProfile *class;

		if (row[0].kind != TERM_IRI || str_starts_with(row[0].text, STR(VIRTUOSO_NS)))
			continue;
		class = profile_class(source->profile, profile_intern(source->profile, row[0].text));
		class->instances = count_of(&row[1]);
		class->coverage = failure != NULL ? COVERAGE_SAMPLED : COVERAGE_EXACT;
	}
}

static int
compare_terms(const Term *a, const Term *b)
{
	int order = str_compare(a->text, b->text);

	if (order == 0)
		order = str_compare(a->tag, b->tag);
	if (order == 0)
		order = a->kind != b->kind ? (int) a->kind - (int) b->kind :
									 (int) a->datatype - (int) b->datatype;
	return order;
}

/* Rows are ?class ?s ?p ?o. */
static int
compare_rows(const ListCell *a, const ListCell *b)
{
	int order = 0;

	for (int i = 0; order == 0 && i < 4; i++)
		order = compare_terms((const Term *) lfirst(a) + i, (const Term *) lfirst(b) + i);
	return order;
}

/* A default graph that is the union of several may give a triple twice. */
static void
add_rows(Profile *profile, List *rows)
{
	list_sort(rows, compare_rows);
	for (int i = 0; i < list_length(rows); i++)
	{
		const Term *row = list_nth(rows, i);
		const Term *next = i + 1 < list_length(rows) ? list_nth(rows, i + 1) : NULL;

		if (next != NULL && compare_rows(list_nth_cell(rows, i), list_nth_cell(rows, i + 1)) == 0)
			continue;
		if (row[2].kind == TERM_IRI && row[3].kind != TERM_UNBOUND)
			profile_add_value(profile, profile_intern(profile, row[2].text), &row[3]);
		if (next == NULL || !term_equal(&row[0], &next[0]) || !term_equal(&row[1], &next[1]))
			profile_end_instance(
				profile, list_make1(profile_class(profile, profile_intern(profile, row[0].text))));
	}
}

/* Reads some instances of one class, or all of several.  False, with nothing added, if cut. */
static bool
read_instances(Sampler *sampler, List *classes)
{
	ImportSource *source = sampler->source;
	const ClassProfile *first = linitial(classes);
	StringInfoData pattern;
	char *query;
	List *rows;
	ListCell *cell;

	initStringInfo(&pattern);
	if (list_length(classes) == 1)
		appendStringInfo(&pattern, "{ SELECT ?s { ?s a <%s> } LIMIT %d } ?s ?p ?o", first->iri,
						 source->sample_size);
	else
	{
		appendStringInfoString(&pattern, "VALUES ?class {");
		foreach(cell, classes)
			appendStringInfo(&pattern, " <%s>", ((ClassProfile *) lfirst(cell))->iri);
		appendStringInfoString(&pattern, " } ?s a ?class . ?s ?p ?o");
	}
	query =
		psprintf("SELECT %s ?s ?p ?o %s",
				 list_length(classes) == 1 ? psprintf("(<%s> AS ?class)", first->iri) : "?class",
				 source_in_graph(source, pattern.data));

	rows = select_needed(source, query, &sampler->row_limit);
	if (list_length(rows) < sampler->row_limit || list_length(classes) == 1)
		add_rows(source->profile, rows);
	return list_length(rows) < sampler->row_limit;
}

static const char *
intern_unless_empty(Profile *profile, Str text)
{
	return text.len > 0 ? profile_intern(profile, text) : NULL;
}

/* Rows are ?p ?shape, which is "iri", "blank", "@" and a language, or a datatype's IRI. */
static void
add_shapes(Profile *profile, ClassProfile *class, List *rows)
{
	ListCell *cell;

	foreach(cell, rows)
	{
		const Term *row = lfirst(cell);
		PropertyProfile *property =
			profile_property(profile, class, profile_intern(profile, row[0].text));
		Str shape = row[1].text;

		if (str_equal(shape, STR("iri")))
			profile_add_shape(profile, property, TERM_IRI, NULL, NULL);
		else if (str_equal(shape, STR("blank")))
			profile_add_shape(profile, property, TERM_BLANK, NULL, NULL);
		else if (str_starts_with(shape, STR("@")))
			profile_add_shape(profile, property, TERM_LITERAL, NULL,
							  profile_intern(profile, str_make(shape.data + 1, shape.len - 1)));
		else
			profile_add_shape(profile, property, TERM_LITERAL, intern_unless_empty(profile, shape),
							  NULL);
	}
}

static bool
ask_about_class(Sampler *sampler, const ClassProfile *class, const char *projection,
				const char *filter, const char *grouping, List **rows)
{
	ImportSource *source = sampler->source;
	char *pattern =
		source_in_graph(source, psprintf("?s a <%s> . ?s ?p ?o %s", class->iri, filter));
	int64 limit = Min(MAX_SHAPES, sampler->row_limit);
	char *query = psprintf("SELECT DISTINCT %s %s %s", projection, pattern, grouping);

	if (source_try_select(source, with_limit(query, limit), rows) != NULL)
	{
		sampler->check_limit = class->instances - 1;
		return false;
	}
	return list_length(*rows) < limit;
}

/* With a language, or "" for none, looks only at the literals in that. */
static bool
check_repeats(Sampler *sampler, ClassProfile *class, const char *language)
{
	Profile *profile = sampler->source->profile;
	char *filter = language != NULL ? psprintf("FILTER (LCASE(LANG(?o)) = '%s')", language) : "";
	List *rows;
	ListCell *cell;

	if (!ask_about_class(sampler, class, "?p", filter, "GROUP BY ?s ?p HAVING (COUNT(*) > 1)",
						 &rows))
		return false;
	foreach(cell, rows)
	{
		const Term *row = lfirst(cell);
		PropertyProfile *property =
			profile_property(profile, class, profile_intern(profile, row[0].text));
		ValueSet *set =
			language != NULL ? profile_language_set(profile, property, language) : &property->all;

		set->several_per_instance = true;
	}
	return true;
}

static bool
check_class(Sampler *sampler, ClassProfile *class)
{
	const char *language = sampler->source->language;
	List *rows;

	if (class->instances > sampler->check_limit ||
		!ask_about_class(sampler, class,
						 "?p (IF(isBlank(?o), 'blank', IF(isIRI(?o), 'iri', IF(LANG(?o) != '', "
						 "CONCAT('@', LCASE(LANG(?o))), STR(DATATYPE(?o))))) AS ?shape)",
						 "", "", &rows))
		return false;
	add_shapes(sampler->source->profile, class, rows);
	return check_repeats(sampler, class, NULL) &&
		   (language == NULL ||
			(check_repeats(sampler, class, language) && check_repeats(sampler, class, "")));
}

static void
profile_batch(Sampler *sampler, List *classes)
{
	bool is_whole = read_instances(sampler, classes);
	int half = list_length(classes) / 2;
	ListCell *cell;

	if (half > 0 && !is_whole)
	{
		profile_batch(sampler, list_truncate(list_copy(classes), half));
		profile_batch(sampler, list_copy_tail(classes, half));
		return;
	}
	foreach(cell, classes)
	{
		ClassProfile *class = lfirst(cell);

		/* Comparing the counts also catches an endpoint that cuts its answers without a sign. */
		if (!is_whole || class->instances_read != class->instances)
			class->coverage = COVERAGE_SAMPLED;
		if (class->coverage == COVERAGE_SAMPLED && check_class(sampler, class))
			class->coverage = COVERAGE_CHECKED;
		sampler->counts[class->coverage]++;
	}
}

static void
report_coverage(const Sampler *sampler, List *classes)
{
	StringInfoData detail;
	int sampled = sampler->counts[COVERAGE_CHECKED] + sampler->counts[COVERAGE_SAMPLED];
	const char *separator = "";
	ListCell *cell;

	if (sampled == 0)
	{
		ereport(NOTICE, errmsg("every instance was read, so nothing had to be sampled"));
		return;
	}
	initStringInfo(&detail);
	foreach(cell, classes)
	{
		const ClassProfile *class = lfirst(cell);

		if (class->coverage == COVERAGE_EXACT)
			continue;
		appendStringInfo(&detail, "%s%s (%lld instances%s)", separator, class->name,
						 (long long) class->instances,
						 class->coverage == COVERAGE_SAMPLED ? "; unchecked" : "");
		separator = ", ";
	}
	ereport(NOTICE,
			errmsg("%d of %d classes were sampled, by at most %d instances each", sampled,
				   list_length(classes), sampler->source->sample_size),
			errdetail("Sampled: %s.", detail.data),
			sampler->counts[COVERAGE_SAMPLED] > 0 ?
				errhint("An unchecked table may lack a rare property, or repeat an instance that "
						"has several values. A value that does not fit its column raises an "
						"error.") :
				errhint("The endpoint confirmed their properties and datatypes. A value that does "
						"not fit its column raises an error."));
}

static int
compare_sizes(const ListCell *a, const ListCell *b)
{
	int64 first = ((const ClassProfile *) lfirst(a))->instances;
	int64 second = ((const ClassProfile *) lfirst(b))->instances;

	return first < second ? -1 : first > second;
}

void
sample_profile(ImportSource *source, List *classes)
{
	Sampler sampler = {source, Max((int64) source->sample_size * VALUES_PER_INSTANCE, 9999),
					   MAX_CHECKED_INSTANCES};
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "sparql_fdw sample", ALLOCSET_DEFAULT_SIZES);
	List *by_size = list_copy(classes);

	/* Smallest first, so that one check that takes too long spares us those of larger classes. */
	list_sort(by_size, compare_sizes);
	for (int next = 0; next < list_length(by_size);)
	{
		MemoryContext caller = MemoryContextSwitchTo(scratch);
		List *batch = NIL;
		int64 instances = 0;

		while (next < list_length(by_size) && list_length(batch) < MAX_CLASSES_IN_QUERY)
		{
			ClassProfile *class = list_nth(by_size, next);

			instances += class->instances;
			if (batch != NIL &&
				(instances > source->sample_size || class->coverage == COVERAGE_SAMPLED))
				break;
			batch = lappend(batch, class);
			next++;
		}
		profile_batch(&sampler, batch);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(scratch);
	}
	report_coverage(&sampler, classes);
}
