/*
 * peer.c
 *	  One endpoint of a SERVICE pattern, and the solutions that have been fetched from it.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "engine/service/peer.h"
#include "engine/service/request.h"
#include "remote/access.h"
#include "remote/client.h"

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
		ids[places[i]] = termspace_term_id(peer->exec->terms, &row[i]);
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

/* Returns whether it read to the end, and so closed the answer. */
static bool
read_answer(Peer *peer, Solutions *answer, bool only_a_few)
{
	int *places = find_places(peer->spec, answer);
	const Term *row;

	while ((row = solutions_next(answer)) != NULL)
	{
		add_solution(peer, row, places, answer->width);
		if (only_a_few && (peer->solutions->count >= BATCH_ROWS || !remote_is_ready(answer)))
			break;
	}
	pfree(places);
	if (row == NULL)
		solutions_close(answer);
	return row == NULL;
}

static void
fetch_batches(Peer *peer, const Pattern *bindings, int batch_size)
{
	int total = list_length(bindings->rows);
	int sent = 0;
	List *answers = NIL;

	while (sent < total || answers != NIL)
	{
		while (sent < total && list_length(answers) < CONCURRENT_BATCHES)
		{
			int count = Min(batch_size, total - sent);

			answers = lappend(
				answers, remote_query(peer->server,
									  service_request_bound(peer->spec, bindings, sent, count)));
			sent += count;
		}
		read_answer(peer, linitial(answers), false);
		answers = list_delete_first(answers);
	}
}

/* False if all solutions must be fetched instead. */
static bool
fetch_with_bindings(Peer *peer, const Errand *errand)
{
	const Pattern *bindings = service_request_bindings(peer->spec, peer->bindable, errand->rows,
													   peer->exec->terms, peer->server);
	int batch_size = remote_server_batch_size(peer->server);
	int count;

	/* Only by asking can we tell whether a SILENT service fails. */
	if (bindings == NULL || (bindings->rows == NIL && peer->spec->pattern->silent))
		return false;
	count = list_length(bindings->rows);
	fetch_batches(peer, bindings, batch_size);

	/* Blank nodes from two responses are never equal, so they must all come in one. */
	if (!peer->has_blanks || (errand->gathering != GATHERED_SOME && count <= batch_size))
		return true;
	forget_solutions(peer);
	if (errand->gathering == GATHERED_SOME || count > DIALECT_SAFE_VALUES)
		return false;
	fetch_batches(peer, bindings, count);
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
		peer->whole = remote_query(peer->server, service_request_whole(peer->spec));
	if (peer->whole != NULL && errand->rows != NULL && read_answer(peer, peer->whole, may_stream))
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
