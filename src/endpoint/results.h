/*
 * results.h
 *	  Answers a request with the results of a query, as they come.
 */
#ifndef ENDPOINT_RESULTS_H
#define ENDPOINT_RESULTS_H

#include "endpoint/media.h"
#include "endpoint/request.h"

/* The arguments of rdf.results_stream(). All but the text may be NULL. */
typedef struct Query
{
	const char *text;
	const char *base;
	const char *language;
	const char *entailment;
	const char *default_graphs; /* array literals */
	const char *named_graphs;
} Query;

/* Responds in the one of formats that the client likes best. */
extern bool results_send(Request *request, const Query *query, const Format *formats);

#endif /* ENDPOINT_RESULTS_H */
