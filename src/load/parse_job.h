/*
 * parse_job.h
 *	  What passes between a loading backend and the process that parses its file.
 */
#ifndef LOAD_PARSE_JOB_H
#define LOAD_PARSE_JOB_H

#include "load/load.h"
#include "store/relay.h"

#define PARSER_NAME "sparql_fdw parser"

/* A shared segment is a queue of this size, and then the job. */
#define PARSE_QUEUE_SIZE ((Size) 2 * 1024 * 1024)

typedef struct ParseJob
{
	RelayPlan plan;
	Format format;
	bool skip_bad_lines;
	int max_stack_depth;

	/* Positions in "strings", which starts with the path; 0 for none. */
	int graph;
	int base;
	char strings[FLEXIBLE_ARRAY_MEMBER];
} ParseJob;

/* The first byte of each message from the parser. */
typedef enum ParseMessage
{
	MESSAGE_ERROR = 'E', /* these two as in the frontend protocol */
	MESSAGE_NOTICE = 'N',
	MESSAGE_BATCH = 'b', /* LoadCounts; the batch follows in MESSAGE_DATA */
	MESSAGE_DATA = 'd',
	MESSAGE_EMPTY_GRAPH = 'g', /* its TermKind in a byte, and its text */
	MESSAGE_END = 'X'
} ParseMessage;

#endif
