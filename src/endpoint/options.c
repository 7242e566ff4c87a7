/*
 * options.c
 *	  The command line of sparql-endpoint.
 */
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "endpoint/options.h"
#include "endpoint/text.h"

#define EXIT_USAGE 2

/* The most that PostgreSQL takes as one value, less room for the rest of the message. */
#define LARGEST_REQUEST (1000L << 20)

typedef struct Unit
{
	const char *name;
	long factor;
} Unit;

static const Unit no_units[] = {{"", 1}, {NULL, 0}};
static const Unit size_units[] = {{"", 1}, {"kB", 1 << 10}, {"MB", 1 << 20}, {NULL, 0}};
static const Unit time_units[] = {{"", 1000},	  {"ms", 1},	  {"s", 1000},
								  {"min", 60000}, {"h", 3600000}, {NULL, 0}};

static const char help[] =
	"Serves the local store of sparql_fdw over the SPARQL 1.1 and Graph Store protocols.\n"
	"\n"
	"Usage: " PROGRAM_NAME " [OPTION]... [DATABASE]\n"
	"\n"
	"DATABASE is a name or a connection string; PGHOST, PGUSER and the like also apply.\n"
	"Requests without HTTP Basic credentials run as its role.\n"
	"\n"
	"  -l, --listen=ADDRESS         address to listen on (default: 127.0.0.1)\n"
	"  -p, --port=PORT              port to listen on, 0 for any free one (default: 8432)\n"
	"  -w, --writable               accept updates and changes to graphs\n"
	"      --require-login          refuse requests without credentials\n"
	"      --cors=ORIGIN            let pages from ORIGIN, or * for any, call; repeatable\n"
	"      --base-url=URL           the URL that clients use, when behind a proxy\n"
	"      --timeout=TIME           limit on a request, as 500ms, 60s or 5min (default: 60s)\n"
	"      --max-request-size=SIZE  limit on a request's body, in kB or MB (default: 16MB)\n"
	"      --max-connections=N      limit on connections to PostgreSQL (default: 16)\n"
	"  -V, --version                show the version\n"
	"  -h, --help                   show this help\n";

static const struct option long_options[] = {
	{"listen", required_argument, NULL, 'l'},
	{"port", required_argument, NULL, 'p'},
	{"writable", no_argument, NULL, 'w'},
	{"require-login", no_argument, NULL, 'r'},
	{"cors", required_argument, NULL, 'c'},
	{"base-url", required_argument, NULL, 'b'},
	{"timeout", required_argument, NULL, 't'},
	{"max-request-size", required_argument, NULL, 's'},
	{"max-connections", required_argument, NULL, 'n'},
	{"version", no_argument, NULL, 'V'},
	{"help", no_argument, NULL, 'h'},
	{NULL, 0, NULL, 0},
};

Options options = {
	.address = "127.0.0.1",
	.port = "8432",
	.max_connections = 16,
	.max_request_size = 16 << 20,
	.timeout_ms = 60000,
};

static _Noreturn void
exit_with_hint(void)
{
	fputs("Try \"" PROGRAM_NAME " --help\" for more information.\n", stderr);
	exit(EXIT_USAGE);
}

static _Noreturn void
reject_argument(const char *expected)
{
	fprintf(stderr, PROGRAM_NAME ": expected %s, found \"%s\"\n", expected, optarg);
	exit_with_hint();
}

static long
quantity_argument(const Unit *units, long minimum, long maximum, const char *expected)
{
	char *unit_name;
	long number = strtol(optarg, &unit_name, 10);

	for (const Unit *unit = units; unit->name != NULL && unit_name != optarg; unit++)
		if (strcasecmp(unit_name, unit->name) == 0 && number >= minimum &&
			number <= maximum / unit->factor)
			return number * unit->factor;
	reject_argument(expected);
}

/* What follows the scheme may hold none of the characters in "excluded". */
static const char *
url_argument(const char *excluded, const char *expected)
{
	size_t length = strlen(optarg);
	const char *host;

	while (length > 0 && optarg[length - 1] == '/')
		optarg[--length] = '\0';
	if (!(text_starts_with(optarg, "http://") || text_starts_with(optarg, "https://")) ||
		!text_is_absolute_iri(optarg))
		reject_argument(expected);
	host = strstr(optarg, "://") + 3;
	if (strcspn(host, ":/") == 0 || strpbrk(host, excluded) != NULL)
		reject_argument(expected);
	return optarg;
}

static void
apply_option(int option)
{
	switch (option)
	{
		case 'l':
			options.address = optarg;
			break;
		case 'p':
			quantity_argument(no_units, 0, 65535, "a port from 0 to 65535");
			options.port = optarg;
			break;
		case 'w':
			options.writable = true;
			break;
		case 'r':
			options.require_login = true;
			break;
		case 'c':
			options.cors_origins[options.cors_origin_count++] =
				strcmp(optarg, "*") == 0 ?
					optarg :
					url_argument("/?#@", "* or an origin such as https://example.org");
			break;
		case 'b':
			options.base_url = url_argument("?#", "an http or https URL without parameters");
			break;
		case 't':
			options.timeout_ms = quantity_argument(time_units, 1, INT_MAX, "a time such as 30s");
			break;
		case 's':
			options.max_request_size =
				quantity_argument(size_units, 1, LARGEST_REQUEST, "a size of up to 1000MB");
			break;
		case 'n':
			options.max_connections =
				quantity_argument(no_units, 1, 1000, "a number from 1 to 1000");
			break;
		case 'V':
			puts(PROGRAM_NAME " (sparql_fdw) " EXTVERSION);
			exit(EXIT_SUCCESS);
		case 'h':
			fputs(help, stdout);
			exit(EXIT_SUCCESS);
		default:
			exit_with_hint();
	}
}

void
options_parse(int argc, char **argv)
{
	int option;

	options.cors_origins = allocated(calloc(argc, sizeof(char *)));
	while ((option = getopt_long(argc, argv, "l:p:wVh", long_options, NULL)) != -1)
		apply_option(option);
	if (optind < argc)
		options.database = argv[optind++];
	if (optind < argc)
	{
		optarg = argv[optind];
		reject_argument("only one database");
	}
}
