/*
 * sample.c
 *	  Profiles an endpoint, with a few bounded queries for each large class or batch of small ones.
 *
 * The endpoint is asked which properties, kinds, datatypes and languages occur, and which
 * properties repeat.  Only if it can say so for a whole class may a column filter on them, for a
 * filter would hide what a sample missed.  Of the values, only typed literals are read, to choose
 * the types.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "fdw/import/source.h"
#include "term/value.h"

#define MAX_CLASSES 5000
#define MAX_CLASSES_IN_QUERY 100
#define MAX_CHECKED_INSTANCES 2000000
#define TYPE_SAMPLE_SIZE 100000
#define MAX_ROWS 9999

/* How many values may be read for each instance of sample_size: of all small classes together. */
#define VALUES_PER_INSTANCE 20

/* Virtuoso describes its own configuration in this vocabulary, in every default graph. */
#define VIRTUOSO_NS "http://www.openlinksw.com/schemas/virtrdf#"

/* "iri", "blank", "@" and a language, or the IRI of a datatype. */
#define SHAPE                                                                                      \
	"IF(isBlank(?o), 'blank', IF(isIRI(?o), 'iri', "                                               \
	"IF(LANG(?o) != '', CONCAT('@', LCASE(LANG(?o))), STR(DATATYPE(?o)))))"

#define IS_TYPED                                                                                   \
	"IF(isLiteral(?o), IF(LANG(?o) = '', DATATYPE(?o) != <" XSD_NS "string>, false), false)"

/* Enough of a typed literal to tell what it is. */
#define TYPED_TEXT "IF(" IS_TYPED ", SUBSTR(STR(?o), 1, 40), '')"

typedef struct Sampler
{
	ImportSource *source;
	int64 row_limit;   /* as far as the endpoint is known to go */
	int64 check_limit; /* classes with more instances are only sampled */
	int64 value_budget;
	int counts[COVERAGE_SAMPLED + 1];
} Sampler;

typedef enum Answer
{
	ANSWER_WHOLE,
	ANSWER_CUT,
	ANSWER_FAILED
} Answer;

/* The answers about a batch of classes.  Every row starts with ?class and ?p. */
typedef struct Survey
{
	List *shapes;
	List *repeats[3]; /* among all values, those in the user's language, and the untagged */
} Survey;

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

void
sample_list_classes(ImportSource *source)
{
	const char *pattern = source_in_graph(source, "?s a ?class");
	int64 limit = MAX_CLASSES;
	List *rows;
	ErrorData *failure = source_try_select(source, class_count_query(pattern), &limit, &rows);
	ListCell *cell;

	if (failure != NULL)
	{
		limit = MAX_CLASSES;
		pattern = psprintf("{ SELECT ?class %s LIMIT %d }", pattern, TYPE_SAMPLE_SIZE);
		rows = source_select(source, class_count_query(pattern), &limit);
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

/* The triples ?s ?p ?o of each ?class: of all its instances, or of a sample. */
static char *
instance_pattern(const Sampler *sampler, List *classes, bool is_sample, const char *filter)
{
	StringInfoData pattern;
	ListCell *cell;

	initStringInfo(&pattern);
	if (!is_sample)
		appendStringInfoString(&pattern, "VALUES ?class {");
	foreach(cell, classes)
	{
		const char *iri = ((ClassProfile *) lfirst(cell))->iri;

		if (is_sample)
			appendStringInfo(&pattern, "%s{ SELECT ?s (<%s> AS ?class) { ?s a <%s> } LIMIT %d }",
							 pattern.len > 0 ? " UNION " : "", iri, iri,
							 sampler->source->sample_size);
		else
			appendStringInfo(&pattern, " <%s>", iri);
	}
	if (!is_sample)
		appendStringInfoString(&pattern, " } ?s a ?class .");
	return source_in_graph(sampler->source, psprintf("%s ?s ?p ?o %s", pattern.data, filter));
}

/* Only a query on a sample must succeed. */
static Answer
ask(Sampler *sampler, const char *query, bool is_sample, List **rows)
{
	int64 limit = sampler->row_limit;

	if (is_sample)
		*rows = source_select(sampler->source, query, &limit);
	else if (source_try_select(sampler->source, query, &limit, rows) != NULL)
		return ANSWER_FAILED;
	sampler->row_limit = limit;
	return list_length(*rows) < limit ? ANSWER_WHOLE : ANSWER_CUT;
}

/* NULL for all values, "" for the untagged. */
static const char *
repeat_language(const Sampler *sampler, int index)
{
	return index == 0 ? NULL : index == 1 ? sampler->source->language : "";
}

static Answer
take_survey(Sampler *sampler, List *classes, bool is_sample, Survey *survey)
{
	/* Judging each value once, however many instances have it, is several times faster. */
	Answer answer =
		ask(sampler,
			psprintf("SELECT ?class ?p ?shape (MIN(?text) AS ?first) (MAX(?text) AS ?last) "
					 "(MAX(STRLEN(?text)) AS ?length) { { SELECT DISTINCT ?class ?p ?o %s } "
					 "BIND (" SHAPE " AS ?shape) BIND (" TYPED_TEXT " AS ?text) } "
					 "GROUP BY ?class ?p ?shape",
					 instance_pattern(sampler, classes, is_sample, "")),
			is_sample, &survey->shapes);

	for (int i = 0; i < (sampler->source->language != NULL ? lengthof(survey->repeats) : 1); i++)
	{
		const char *language = repeat_language(sampler, i);
		char *filter =
			language != NULL ? psprintf("FILTER (LCASE(LANG(?o)) = '%s')", language) : "";
		Answer repeats;

		if (answer != ANSWER_WHOLE && !is_sample)
			break;

		/* A default graph that is the union of several may give a triple twice. */
		repeats = ask(sampler,
					  psprintf("SELECT DISTINCT ?class ?p %s GROUP BY ?class ?s ?p "
							   "HAVING (COUNT(DISTINCT ?o) > 1)",
							   instance_pattern(sampler, classes, is_sample, filter)),
					  is_sample, &survey->repeats[i]);
		answer = Max(answer, repeats);
	}
	return answer;
}

static PropertyProfile *
property_of_row(Profile *profile, const Term *row)
{
	return profile_property(profile, profile_class(profile, profile_intern(profile, row[0].text)),
							profile_intern(profile, row[1].text));
}

static Term
term_of_shape(Str shape, Str text)
{
	if (str_equal(shape, STR("iri")))
		return term_iri(text);
	if (str_equal(shape, STR("blank")))
		return term_blank(text);
	if (str_starts_with(shape, STR("@")))
		return term_lang_literal(text, str_make(shape.data + 1, shape.len - 1));
	return term_typed_literal(text, shape);
}

static void
add_survey(const Sampler *sampler, const Survey *survey, Coverage coverage)
{
	Profile *profile = sampler->source->profile;
	ListCell *cell;

	foreach(cell, survey->shapes)
	{
		const Term *row = lfirst(cell);
		int longest = coverage == COVERAGE_EXACT ? 0 : (int) Max(count_of(&row[5]), 1);

		/* Other instances may have larger numbers, so leave the room of a bigint. */
		if (coverage == COVERAGE_SAMPLED)
			longest = Max(longest, 10);
		for (int i = 3; i <= 4; i++)
		{
			Term example = term_of_shape(row[2].text, row[i].text);

			dialect_repair_term(remote_server_dialect(sampler->source->server), &example);
			profile_add_example(profile, property_of_row(profile, row), &example, longest);
		}
	}
	for (int i = 0; i < lengthof(survey->repeats); i++)
	{
		const char *language = repeat_language(sampler, i);

		foreach(cell, survey->repeats[i])
		{
			PropertyProfile *property = property_of_row(profile, lfirst(cell));
			ValueSet *set = language != NULL ? profile_language_set(profile, property, language) :
											   &property->all;

			set->several_per_instance = true;
		}
	}
}

/* Returns whether those were all the typed literals of the instances asked about. */
static bool
read_values(Sampler *sampler, List *classes, bool is_sample)
{
	Profile *profile = sampler->source->profile;
	int64 limit = is_sample ? sampler->source->sample_size : sampler->value_budget;
	char *query = psprintf("SELECT DISTINCT ?class ?p ?o %s",
						   instance_pattern(sampler, classes, is_sample, "FILTER (" IS_TYPED ")"));
	List *rows;
	ListCell *cell;

	if (sampler->row_limit < MAX_ROWS)
		limit = Min(limit, sampler->row_limit);
	if (limit <= 0 || source_try_select(sampler->source, query, &limit, &rows) != NULL)
		return false;
	if (!is_sample)
		sampler->value_budget -= list_length(rows);
	foreach(cell, rows)
	{
		const Term *row = lfirst(cell);

		if (row[2].kind == TERM_LITERAL)
			profile_add_example(profile, property_of_row(profile, row), &row[2], 0);
	}
	return list_length(rows) < limit;
}

static void
profile_batch(Sampler *sampler, List *classes)
{
	const ClassProfile *largest = llast(classes);
	Coverage coverage = COVERAGE_CHECKED;
	Survey survey = {NIL};
	Answer answer = ANSWER_FAILED;
	bool is_large;
	ListCell *cell;

	if (largest->instances <= sampler->check_limit && largest->coverage != COVERAGE_SAMPLED)
		answer = take_survey(sampler, classes, false, &survey);
	if (answer == ANSWER_FAILED)
	{
		sampler->check_limit = Min(sampler->check_limit, largest->instances - 1);
		coverage = COVERAGE_SAMPLED;
		answer = take_survey(sampler, classes, true, &survey);
	}
	if (answer == ANSWER_CUT && list_length(classes) > 1)
	{
		profile_batch(sampler, list_truncate(list_copy(classes), list_length(classes) / 2));
		profile_batch(sampler, list_copy_tail(classes, list_length(classes) / 2));
		return;
	}
	if (answer == ANSWER_CUT)
		coverage = COVERAGE_SAMPLED;

	is_large = coverage == COVERAGE_SAMPLED || largest->instances > sampler->source->sample_size;
	if (read_values(sampler, classes, is_large) && !is_large)
		coverage = COVERAGE_EXACT;
	add_survey(sampler, &survey, coverage);
	foreach(cell, classes)
		((ClassProfile *) lfirst(cell))->coverage = coverage;
	sampler->counts[coverage] += list_length(classes);
}

static void
report_coverage(const Sampler *sampler, List *classes)
{
	StringInfoData detail;
	int sampled = sampler->counts[COVERAGE_CHECKED] + sampler->counts[COVERAGE_SAMPLED];
	int listed = 0;
	ListCell *cell;

	if (sampled == 0)
	{
		ereport(NOTICE, errmsg("every class was profiled in full, so nothing had to be sampled"));
		return;
	}
	initStringInfo(&detail);
	foreach(cell, classes)
	{
		const ClassProfile *class = lfirst(cell);

		if (class->coverage == COVERAGE_EXACT)
			continue;
		if (listed++ == MAX_NAMES_IN_NOTICE)
		{
			appendStringInfoString(&detail, ", and others");
			break;
		}
		appendStringInfo(&detail, "%s%s (%lld instances%s)", listed > 1 ? ", " : "", class->name,
						 (long long) class->instances,
						 class->coverage == COVERAGE_SAMPLED ? "; unchecked" : "");
	}
	ereport(NOTICE,
			errmsg("%d of %d classes were sampled, by at most %d instances each", sampled,
				   list_length(classes), sampler->source->sample_size),
			errdetail("Sampled: %s.", detail.data),
			sampler->counts[COVERAGE_SAMPLED] > 0 ?
				errhint("An unchecked table may lack a rare property, or repeat an instance that "
						"has several values. A value that does not fit its column raises an "
						"error.") :
				errhint("The endpoint listed all their properties and datatypes. A value that does "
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
	Sampler sampler = {source, MAX_ROWS, MAX_CHECKED_INSTANCES,
					   (int64) Max(source->sample_size, 100) * VALUES_PER_INSTANCE};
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
			if (batch != NIL && instances > source->sample_size)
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
