/*
 * peer.c
 *	  One endpoint of a SERVICE pattern, and the solutions that have been fetched from it.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "engine/service/guard.h"
#include "engine/service/peer.h"
#include "engine/service/request.h"
#include "remote/access.h"
#include "remote/client.h"
#include "remote/learned.h"

#define CONCURRENT_BATCHES 4

/* What peer_start() or peer_fetch() was asked to do. */
typedef struct Errand
{
	const IdTable *rows; /* NULL only to start */
	Gathering gathering;
} Errand;

Peer *
peer_create(Execution *exec, const ServiceSpec *spec, const Bitmapset *bindable, TermId name,
			int width)
{
	Peer *peer = palloc0(sizeof(Peer));

	peer->exec = exec;
	peer->spec = spec;
	peer->name = name;
	peer->bindable = bindable;
	peer->solutions = id_table_create(width);
	peer->request_context =
		AllocSetContextCreate(exec->context, "sparql_fdw service", ALLOCSET_SMALL_SIZES);
	return peer;
}

static void
forget_solutions(Peer *peer)
{
	id_table_clear(peer->solutions);
	bms_free(peer->sometimes_unbound);
	peer->sometimes_unbound = NULL;
	peer->has_blanks = false;
}

static TermId
column_id(Peer *peer, int column, const Term *term)
{
	MemoryContext caller;
	Value value;
	TermId id;

	if (!peer->is_transient || ((ServiceVar *) list_nth(peer->spec->columns, column))->in_input)
		return termspace_term_id(peer->exec->terms, term);
	caller = MemoryContextSwitchTo(peer->exec->scratch);
	value_from_term(term, &value);
	id = termspace_transient_id(peer->exec->terms, &value);
	MemoryContextSwitchTo(caller);
	return id;
}

/* "row" has a term for each of "places", which are columns or -1. */
static void
add_solution(Peer *peer, const Term *row, const int *places, int count)
{
	MemoryContext caller = MemoryContextSwitchTo(peer->exec->context);
	TermId *ids = id_table_add(peer->solutions);

	for (int i = 0; i < count; i++)
	{
		if (places[i] < 0)
			continue;
		ids[places[i]] = column_id(peer, places[i], &row[i]);
		peer->has_blanks |= row[i].kind == TERM_BLANK;
	}
	for (int column = 0; column < list_length(peer->spec->columns); column++)
	{
		if (ids[column] == UNBOUND_ID)
			peer->sometimes_unbound = bms_add_member(peer->sometimes_unbound, column);
	}
	MemoryContextSwitchTo(caller);
}

static int *
find_places(const ServiceSpec *spec, const Solutions *answer)
{
	int *places = palloc(answer->width * sizeof(int));

	for (int i = 0; i < answer->width; i++)
	{
		VarId var = vars_find(spec->vars, str_from_cstring(answer->names[i]));
		ListCell *cell;

		places[i] = -1;
		foreach(cell, spec->columns)
		{
			const ServiceVar *column = lfirst(cell);

			if (column->remote == var && (column->needed || column->in_input))
				places[i] = foreach_current_index(cell);
		}
	}
	return places;
}

/* Returns whether it read to the end, and so closed the answer.  "batch" may be NULL. */
static bool
read_answer(Peer *peer, Solutions *answer, const ServiceBatch *batch, bool only_a_few)
{
	IdTable *solutions = peer->solutions;
	int *places = find_places(peer->spec, answer);
	const Term *row;

	if (peer->is_transient)
		MemoryContextReset(peer->exec->scratch);
	while ((row = solutions_next(answer)) != NULL)
	{
		add_solution(peer, row, places, answer->width);
		if (batch != NULL &&
			service_request_is_stray(batch, id_table_row(solutions, solutions->count - 1)))
			solutions->count--;
		if (only_a_few && (solutions->count >= BATCH_ROWS || !remote_is_ready(answer)))
			break;
	}
	pfree(places);
	if (row == NULL)
		solutions_close(answer);
	return row == NULL;
}

static ServiceBatch
batch_at(const ServiceBindings *bindings, int first, int batch_size)
{
	return (ServiceBatch){bindings, first, (int) Min(batch_size, bindings->keys->count - first)};
}

static void
fetch_batches(Peer *peer, const ServiceBindings *bindings, int batch_size)
{
	int sent = 0;
	int read = 0;
	List *answers = NIL;

	while (read < bindings->keys->count)
	{
		ServiceBatch batch;

		while (sent < bindings->keys->count && list_length(answers) < CONCURRENT_BATCHES)
		{
			batch = batch_at(bindings, sent, batch_size);
			answers = lappend(
				answers, remote_query(peer->server, service_request_bound(peer->spec, &batch)));
			sent += batch.count;
		}
		batch = batch_at(bindings, read, batch_size);
		read_answer(peer, linitial(answers), &batch, false);
		answers = list_delete_first(answers);
		read += batch.count;
	}
}

static const ServiceBindings *
find_bindings(const Peer *peer, const Errand *errand)
{
	return service_request_bindings(peer->spec, peer->bindable, errand->rows, peer->exec->terms,
									peer->server);
}

/* Blank nodes from two responses are never equal, so they must all come in one. */
static bool
can_keep_blanks(Peer *peer, Gathering gathering)
{
	if (gathering != GATHERED_PERHAPS_ALL)
		return gathering == GATHERED_ALL;
	return !peer->has_given_blanks && guard_hold(peer->spec->guard);
}

/* False if all solutions must be fetched instead. */
static bool
fetch_with_bindings(Peer *peer, const Errand *errand)
{
	const ServiceBindings *bindings = find_bindings(peer, errand);
	int batch_size = remote_server_batch_size(peer->server);
	bits32 quirks = learned_dialect(peer->server)->quirks;
	int count;

	/* Only by asking can we tell whether a SILENT service fails. */
	if (bindings == NULL || (bindings->keys->count == 0 && peer->spec->pattern->silent))
		return false;
	count = (int) bindings->keys->count;
	fetch_batches(peer, bindings, batch_size);

	/* The response may have revealed that strings must be asked for in another way. */
	if ((learned_dialect(peer->server)->quirks & ~quirks & QUIRK_TYPED_STRINGS) &&
		find_bindings(peer, errand)->keys->count > count)
	{
		forget_solutions(peer);
		return fetch_with_bindings(peer, errand);
	}

	if (peer->has_blanks &&
		(count > Max(batch_size, DIALECT_SAFE_VALUES) || !can_keep_blanks(peer, errand->gathering)))
	{
		forget_solutions(peer);
		return false;
	}
	if (peer->has_blanks && count > batch_size)
	{
		forget_solutions(peer);
		fetch_batches(peer, bindings, count);
	}
	peer->has_answered = true;
	peer->has_given_blanks |= peer->has_blanks && errand->gathering != GATHERED_ALL;
	return true;
}

static RemoteServer *
find_server(const Peer *peer)
{
	Term name;

	termspace_decode(peer->exec->terms, &peer->name, 1, &name);
	if (name.kind != TERM_IRI)
		ereport(ERROR, (errcode(ERRCODE_FDW_ERROR),
						errmsg("SERVICE needs an IRI, but ?%s is %s",
							   vars_name(peer->spec->vars, peer->spec->pattern->name.var),
							   name.kind == TERM_UNBOUND ? "unbound" : term_abbreviate(&name))));
	return remote_access_service(str_to_cstring(name.text), peer->exec->user);
}

static void
run_errand(Peer *peer, const Errand *errand)
{
	MemoryContext caller = MemoryContextSwitchTo(peer->exec->context);
	bool may_stream = errand->gathering == GATHERED_ALL && !peer->spec->pattern->silent;

	if (peer->server == NULL)
		peer->server = find_server(peer);
	forget_solutions(peer);

	MemoryContextSwitchTo(peer->request_context);
	if (peer->whole == NULL && (errand->rows == NULL || !fetch_with_bindings(peer, errand)))
	{
		if (peer->has_given_blanks)
			guard_start_over(peer->spec->guard);
		peer->whole = remote_query(peer->server, service_request_whole(peer->spec));
	}

	/* Joined with one row, each lot of solutions makes one batch. */
	peer->is_transient =
		peer->whole != NULL && may_stream && peer->spec->for_output && errand->rows->count == 1;
	if (peer->whole != NULL && errand->rows != NULL &&
		read_answer(peer, peer->whole, NULL, may_stream))
	{
		peer->whole = NULL;
		peer->has_all = !may_stream;
	}
	MemoryContextSwitchTo(caller);
	if (peer->whole == NULL)
		MemoryContextReset(peer->request_context);
}

/*
 * These come from remote/, with nothing held but memory, so no subtransaction is needed to go on
 * from them.  A cancel, or a lack of memory, is not the service's failure.
 */
static bool
is_service_failure(int sqlstate)
{
	int category = ERRCODE_TO_CATEGORY(sqlstate);

	return category == ERRCODE_FDW_ERROR || category == ERRCODE_CONNECTION_EXCEPTION ||
		   category == ERRCODE_INVALID_AUTHORIZATION_SPECIFICATION ||
		   sqlstate == ERRCODE_INSUFFICIENT_PRIVILEGE ||
		   sqlstate == ERRCODE_CONFIGURATION_LIMIT_EXCEEDED;
}

static void
run_errand_silently(Peer *peer, const Errand *errand)
{
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		run_errand(peer, errand);
	}
	PG_CATCH();
	{
		ErrorData *error;

		if (!is_service_failure(geterrcode()))
			PG_RE_THROW();
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		ereport(NOTICE, (errmsg("SERVICE SILENT ignored an error: %s", error->message)));
		FreeErrorData(error);

		if (peer->has_answered)
			guard_start_over(peer->spec->guard);
		peer->whole = NULL;
		MemoryContextReset(peer->request_context);
		forget_solutions(peer);
		add_solution(peer, NULL, NULL, 0);
		peer->has_all = true;
	}
	PG_END_TRY();
}

void
peer_fetch(Peer *peer, const IdTable *rows, Gathering gathering)
{
	Errand errand = {rows, gathering};

	if (peer->has_all)
		return;
	if (peer->spec->pattern->silent)
		run_errand_silently(peer, &errand);
	else
		run_errand(peer, &errand);
}

void
peer_start(Peer *peer)
{
	peer_fetch(peer, NULL, GATHERED_SOME);
}

void
peer_stop(Peer *peer)
{
	if (peer->whole != NULL)
		solutions_close(peer->whole);
	peer->whole = NULL;
	MemoryContextReset(peer->request_context);
}
