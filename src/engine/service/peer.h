/*
 * peer.h
 *	  One endpoint of a SERVICE pattern, and the solutions that have been fetched from it.
 */
#ifndef ENGINE_SERVICE_PEER_H
#define ENGINE_SERVICE_PEER_H

#include "engine/rows/id_table.h"
#include "engine/service.h"
#include "remote/server.h"
#include "term/solutions.h"

typedef struct Peer
{
	Execution *exec;
	const ServiceSpec *spec;
	TermId name;
	const Bitmapset *bindable;
	RemoteServer *server;

	IdTable *solutions;
	Bitmapset *sometimes_unbound; /* columns of the solutions */
	bool has_all;				  /* nothing more need ever be fetched */
	bool has_blanks;
	bool is_transient; /* its ids last for one batch of output */

	/* What it has said in answer to bindings, and may have to take back. */
	bool has_answered;
	bool has_given_blanks;

	MemoryContext request_context;
	Solutions *whole; /* the request for all solutions, while it is under way */
} Peer;

/* What the operator knows about the input rows that it has gathered. */
typedef enum Gathering
{
	GATHERED_SOME,
	GATHERED_PERHAPS_ALL, /* all of this run, but the pipeline may be run again */
	GATHERED_ALL
} Gathering;

extern Peer *peer_create(Execution *exec, const ServiceSpec *spec, const Bitmapset *bindable,
						 TermId name, int width);

/* Sends the request for all solutions ahead of need. */
extern void peer_start(Peer *peer);

/*
 * Leaves in peer->solutions those that may join with the rows.  If the rows are all that there will
 * ever be, it may leave only the first few: then peer->whole is set, and the next call replaces
 * them with more.  When a SILENT service fails, it has the one empty solution.
 */
extern void peer_fetch(Peer *peer, const IdTable *rows, Gathering gathering);

/* Ends any transfer. */
extern void peer_stop(Peer *peer);

#endif
