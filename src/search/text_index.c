/*
 * text_index.c
 *	  A GIN index on the words of the dictionary's string literals.
 *
 * The dictionary never gives a number to a second term, so an entry never becomes wrong.  An index
 * records the last numbers that it covers, and a search reads the newer literals itself.  So writes
 * do nothing for it, and yet it is never stale.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_ts_config.h"
#include "catalog/pg_type.h"
#include "executor/spi.h"
#include "lib/qunique.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

#include "functions/text_search.h"
#include "search/text_index.h"
#include "term/rdfterm.h"

/* A longer literal might overflow a tsvector.  Its entry has no words, and searches read it. */
#define MAX_INDEXED_BYTES (128 * 1024)

#define BATCH_LITERALS 10000
#define BATCH_BYTES (16 * 1024 * 1024)

/* With more new literals than this, a search would spend longer on them than the index saves. */
#define MAX_UNINDEXED 50000

static const IdTag indexed_tags[] = {ID_STRING, ID_LANG_STRING};

#define TAG_COUNT lengthof(indexed_tags)

typedef struct TextIndex
{
	int32 id;
	char *configuration;
	uint64 covered[TAG_COUNT];
} TextIndex;

/* The tables are private, so statements run as their owner, and with nothing of the caller's. */
typedef struct OwnerSession
{
	MemoryContext caller;
	Oid user;
	int security;
	int settings;
} OwnerSession;

static OwnerSession
owner_session_begin(void)
{
	OwnerSession session = {CurrentMemoryContext};
	HeapTuple schema = SearchSysCache1(NAMESPACENAME, CStringGetDatum("rdf_store"));

	if (!HeapTupleIsValid(schema))
		elog(ERROR, "schema rdf_store does not exist");
	GetUserIdAndSecContext(&session.user, &session.security);
	SetUserIdAndSecContext(((Form_pg_namespace) GETSTRUCT(schema))->nspowner,
						   session.security | SECURITY_LOCAL_USERID_CHANGE |
							   SECURITY_RESTRICTED_OPERATION);
	ReleaseSysCache(schema);
	session.settings = NewGUCNestLevel();
	set_config_option("search_path", "pg_catalog, pg_temp", PGC_USERSET, PGC_S_SESSION,
					  GUC_ACTION_SAVE, true, 0, false);

	/* Under this setting GIN drops matches at random. */
	set_config_option("gin_fuzzy_search_limit", "0", PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE,
					  true, 0, false);
	SPI_connect();
	return session;
}

static void
owner_session_end(const OwnerSession *session)
{
	SPI_finish();
	AtEOXact_GUC(false, session->settings);
	SetUserIdAndSecContext(session->user, session->security);
}

/* A statement that is "read_only" runs under the active snapshot, and any other under a new one. */
static void
execute(const char *sql, bool read_only, int count, Oid *types, Datum *values)
{
	int status = SPI_execute_with_args(sql, count, types, values, NULL, read_only, 0);

	if (status < 0)
		elog(ERROR, "could not use the text index: %s", SPI_result_code_string(status));
}

static Datum
result_field(uint64 row, int column, bool *isnull)
{
	return SPI_getbinval(SPI_tuptable->vals[row], SPI_tuptable->tupdesc, column, isnull);
}

static List *
read_indexes(bool read_only)
{
	List *indexes = NIL;

	execute("SELECT id, configuration, last_string, last_lang_string FROM rdf_store.text_indexes",
			read_only, 0, NULL, NULL);
	for (uint64 row = 0; row < SPI_processed; row++)
	{
		TextIndex *index = palloc(sizeof(TextIndex));
		bool isnull;

		index->id = DatumGetInt32(result_field(row, 1, &isnull));
		index->configuration = TextDatumGetCString(result_field(row, 2, &isnull));
		for (int t = 0; t < TAG_COUNT; t++)
			index->covered[t] = DatumGetInt64(result_field(row, 3 + t, &isnull));
		indexes = lappend(indexes, index);
	}
	return indexes;
}

static TextIndex *
find_index(const char *configuration, bool read_only)
{
	ListCell *cell;

	foreach(cell, read_indexes(read_only))
	{
		if (strcmp(((TextIndex *) lfirst(cell))->configuration, configuration) == 0)
			return lfirst(cell);
	}
	return NULL;
}

/* Names, unlike OIDs, survive a dump. */
static char *
configuration_name(Oid configuration)
{
	HeapTuple tuple = SearchSysCache1(TSCONFIGOID, ObjectIdGetDatum(configuration));
	Form_pg_ts_config form;
	char *name;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for text search configuration %u", configuration);
	form = (Form_pg_ts_config) GETSTRUCT(tuple);
	name =
		quote_qualified_identifier(get_namespace_name(form->cfgnamespace), NameStr(form->cfgname));
	ReleaseSysCache(tuple);
	return name;
}

static int64
count_unindexed(const TextIndex *index, Store *store)
{
	int64 count = 0;

	for (int t = 0; t < TAG_COUNT; t++)
		count += Max((int64) (store_last_number(store, indexed_tags[t]) - index->covered[t]), 0);
	return count;
}

typedef struct Search
{
	Store *store;
	Oid configuration;
	Datum query;
	MemoryContext scratch;
	TextMatches *matches;
} Search;

static void
test_literal(Search *search, TermId id)
{
	MemoryContext caller = MemoryContextSwitchTo(search->scratch);
	Term term;

	CHECK_FOR_INTERRUPTS();
	if (store_lookup(search->store, id, &term) &&
		DatumGetBool(DirectFunctionCall2(
			ts_match_vq, text_search_document(search->configuration, term.text), search->query)))
		search->matches->ids[search->matches->count++] = id;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(search->scratch);
}

static TextMatches *
run_search(Search *search, const TextIndex *index, MemoryContext context)
{
	TextMatches *matches = search->matches = MemoryContextAllocZero(context, sizeof(TextMatches));

	execute("SELECT term, true FROM rdf_store.text_entries WHERE words @@ $2 AND index = $1 "
			"UNION ALL "
			"SELECT term, false FROM rdf_store.text_entries WHERE words IS NULL AND index = $1",
			true, 2, (Oid[]){INT4OID, TSQUERYOID},
			(Datum[]){Int32GetDatum(index->id), search->query});
	matches->ids = MemoryContextAllocHuge(
		context, sizeof(TermId) * (SPI_processed + count_unindexed(index, search->store)));
	search->scratch = AllocSetContextCreate(CurrentMemoryContext, "text", ALLOCSET_DEFAULT_SIZES);

	for (uint64 row = 0; row < SPI_processed; row++)
	{
		bool isnull;
		TermId id = DatumGetInt64(result_field(row, 1, &isnull));

		if (DatumGetBool(result_field(row, 2, &isnull)))
			matches->ids[matches->count++] = id;
		else
			test_literal(search, id);
	}
	for (int t = 0; t < TAG_COUNT; t++)
	{
		for (uint64 n = store_last_number(search->store, indexed_tags[t]); n > index->covered[t];)
			test_literal(search, id_make(indexed_tags[t], n--));
	}
	qsort(matches->ids, matches->count, sizeof(TermId), id_compare);

	/* The entries have no key, so a restore that is run again repeats them. */
	matches->count = qunique(matches->ids, matches->count, sizeof(TermId), id_compare);
	return matches;
}

static const Str *
string_argument(const SparqlExpr *call, int position)
{
	const SparqlExpr *argument = list_nth(call->args, position);

	return argument->kind == EXPR_CONSTANT && argument->term.datatype == DT_STRING ?
			   &argument->term.text :
			   NULL;
}

TextMatches *
text_index_search(Store *store, const SparqlExpr *condition)
{
	int nargs = list_length(condition->args);
	const SparqlExpr *subject = nargs > 0 ? linitial(condition->args) : NULL;
	Search search = {store};
	OwnerSession session;
	TextIndex *index;

	if (condition->kind != EXPR_EXTENSION ||
		!str_equal(condition->term.text, STR(TEXT_MATCH_IRI)) || nargs < 2 || nargs > 3 ||
		subject->kind != EXPR_VARIABLE || !string_argument(condition, 1) ||
		!string_argument(condition, nargs - 1))
		return NULL;
	search.configuration =
		text_search_configuration(nargs > 2 ? string_argument(condition, 2) : NULL);

	session = owner_session_begin();
	index = find_index(configuration_name(search.configuration), true);
	if (index != NULL && count_unindexed(index, store) <= MAX_UNINDEXED)
	{
		search.query = text_search_query(search.configuration, *string_argument(condition, 1));
		run_search(&search, index, session.caller)->var = subject->var;
	}
	owner_session_end(&session);
	return search.matches;
}

static void
index_batch(TextIndex *index, Store *store, Oid configuration)
{
	ArrayBuildState *terms = initArrayResult(INT8OID, CurrentMemoryContext, false);
	ArrayBuildState *words = initArrayResult(TSVECTOROID, CurrentMemoryContext, false);
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "text", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	int64 bytes = 0;

	for (int t = 0; t < TAG_COUNT; t++)
	{
		while (index->covered[t] < store_last_number(store, indexed_tags[t]) &&
			   terms->nelems < BATCH_LITERALS && bytes < BATCH_BYTES)
		{
			TermId id = id_make(indexed_tags[t], ++index->covered[t]);
			Term term;
			bool is_long;

			CHECK_FOR_INTERRUPTS();
			MemoryContextReset(scratch);
			if (!store_lookup(store, id, &term))
				continue;
			is_long = term.text.len > MAX_INDEXED_BYTES;
			bytes += term.text.len;
			accumArrayResult(terms, Int64GetDatum((int64) id), false, INT8OID, caller);
			accumArrayResult(words, is_long ? 0 : text_search_document(configuration, term.text),
							 is_long, TSVECTOROID, caller);
		}
	}
	MemoryContextSwitchTo(caller);

	execute(
		"WITH entries AS (INSERT INTO rdf_store.text_entries SELECT $1, * FROM unnest($2, $3)) "
		"UPDATE rdf_store.text_indexes SET last_string = $4, last_lang_string = $5 WHERE id = $1",
		false, 5, (Oid[]){INT4OID, INT8ARRAYOID, TSVECTORARRAYOID, INT8OID, INT8OID},
		(Datum[]){Int32GetDatum(index->id), makeArrayResult(terms, caller),
				  makeArrayResult(words, caller), Int64GetDatum((int64) index->covered[0]),
				  Int64GetDatum((int64) index->covered[1])});
}

/* Returns whether it is now complete. */
static bool
extend_index(TextIndex *index, Store *store, Oid configuration)
{
	MemoryContext batch =
		AllocSetContextCreate(CurrentMemoryContext, "text index batch", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(batch);

	index_batch(index, store, configuration);
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(batch);
	if (count_unindexed(index, store) > 0)
		return false;

	/* Every search would read the whole pending list. */
	execute("SELECT gin_clean_pending_list('rdf_store.text_entries_words')", false, 0, NULL, NULL);
	return true;
}

/* One transaction at a time changes the indexes.  Searches, and writers of the store, go on. */
static bool
lock_indexes(bool wait)
{
	Oid table = get_relname_relid("text_indexes", get_namespace_oid("rdf_store", false));

	if (!wait)
		return ConditionalLockRelationOid(table, ShareRowExclusiveLock);
	LockRelationOid(table, ShareRowExclusiveLock);
	return true;
}

/* One whose configuration was dropped serves no search, and must not stop upkeep. */
static TextIndex *
find_index_behind(Store *store, bool read_only, Oid *configuration)
{
	ListCell *cell;

	foreach(cell, read_indexes(read_only))
	{
		TextIndex *index = lfirst(cell);
		List *names = textToQualifiedNameList(cstring_to_text(index->configuration));

		*configuration = get_ts_config_oid(names, true);
		if (OidIsValid(*configuration) && count_unindexed(index, store) > 0)
			return index;
	}
	return NULL;
}

/* A transaction with one snapshot cannot extend an index that another has changed since. */
static bool
is_latest(const TextIndex *index)
{
	const TextIndex *latest;

	PushActiveSnapshot(GetLatestSnapshot());
	latest = find_index(index->configuration, true);
	PopActiveSnapshot();
	return latest != NULL && memcmp(latest->covered, index->covered, sizeof(index->covered)) == 0;
}

UpkeepResult
text_index_refresh_step(bool on_demand)
{
	OwnerSession session = owner_session_begin();
	Store *store = store_open(GetActiveSnapshot());
	UpkeepResult result = UPKEEP_DONE;
	Oid configuration;
	TextIndex *index;

	if (find_index_behind(store, true, &configuration) != NULL)
	{
		if (!lock_indexes(on_demand))
			result = UPKEEP_BUSY;
		else if ((index = find_index_behind(store, false, &configuration)) != NULL &&
				 is_latest(index))
		{
			extend_index(index, store, configuration);
			result = UPKEEP_MORE;
		}
	}
	store_close(store);
	owner_session_end(&session);
	return result;
}

/* Returns whether there was one. */
static bool
drop_index(const char *configuration)
{
	lock_indexes(true);
	execute("WITH dropped AS (DELETE FROM rdf_store.text_indexes WHERE configuration = $1 "
			"RETURNING id), "
			"entries AS (DELETE FROM rdf_store.text_entries WHERE index = (TABLE dropped)) "
			"TABLE dropped",
			false, 1, (Oid[]){TEXTOID}, (Datum[]){CStringGetTextDatum(configuration)});
	return SPI_processed > 0;
}

PG_FUNCTION_INFO_V1(rdf_create_text_index);

Datum
rdf_create_text_index(PG_FUNCTION_ARGS)
{
	Str argument = str_from_varlena(PG_GETARG_DATUM(0));
	Oid configuration = text_search_configuration(&argument);
	char *name = configuration_name(configuration);
	OwnerSession session = owner_session_begin();
	Store *store = store_open(GetActiveSnapshot());
	TextIndex *index;

	drop_index(name);
	execute("INSERT INTO rdf_store.text_indexes "
			"SELECT coalesce(max(id), 0) + 1, $1, 0, 0 FROM rdf_store.text_indexes",
			false, 1, (Oid[]){TEXTOID}, (Datum[]){CStringGetTextDatum(name)});
	index = find_index(name, false);
	while (!extend_index(index, store, configuration))
		CHECK_FOR_INTERRUPTS();
	execute("ANALYZE rdf_store.text_entries", false, 0, NULL, NULL);

	store_close(store);
	owner_session_end(&session);
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(rdf_drop_text_index);

Datum
rdf_drop_text_index(PG_FUNCTION_ARGS)
{
	List *names = text_search_configuration_names(str_from_varlena(PG_GETARG_DATUM(0)));
	char *name = NameListToQuotedString(names);
	OwnerSession session = owner_session_begin();

	if (!drop_index(name))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
				errmsg("there is no text index for configuration %s", name));
	owner_session_end(&session);
	PG_RETURN_VOID();
}
