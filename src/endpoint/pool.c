/*
 * pool.c
 *	  Connections to PostgreSQL: logging in, and keeping them for the next request.
 */
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "endpoint/options.h"
#include "endpoint/pool.h"

/* A changed password or a dropped role takes effect within this time. */
#define SESSION_LIFETIME_MS 60000

#define CONNECT_TIMEOUT "10"

typedef struct Session
{
	PGconn *connection;
	char *user; /* NULL for the anonymous role */
	char *password;
	int64_t expires_at;
	struct Session *next;
} Session;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t place_freed = PTHREAD_COND_INITIALIZER;
static Session *idle_sessions;
static int session_count; /* idle, in use, or being opened */

/* libpq's default for the database is the user's name, which would differ for each login. */
static char *database_name;

static void
ignore_notice(void *unused, const char *message)
{
}

typedef PGconn *(*Connector)(const char *const *keywords, const char *const *values, int expand);

static PGconn *
connect_as(const char *user, const char *password, Connector connector)
{
	/* Later entries win, and only the first dbname may be a connection string. */
	const char *const keywords[] = {"fallback_application_name",
									"connect_timeout",
									"dbname",
									"dbname",
									"client_encoding",
									"user",
									"password",
									NULL};
	const char *const values[] = {
		PROGRAM_NAME, CONNECT_TIMEOUT, options.database, database_name, "UTF8", user, password,
		NULL};
	PGconn *connection = allocated(connector(keywords, values, options.database != NULL));

	PQsetNoticeProcessor(connection, ignore_notice, NULL);
	return connection;
}

static bool
run_command(PGconn *connection, const char *sql)
{
	PGresult *result = PQexec(connection, sql);
	bool succeeded =
		PQresultStatus(result) == PGRES_COMMAND_OK || PQresultStatus(result) == PGRES_TUPLES_OK;

	PQclear(result);
	return succeeded;
}

/* libpq settles the name as it starts to connect, so no login is needed. */
void
pool_choose_database(void)
{
	PGconn *connection = connect_as(NULL, NULL, PQconnectStartParams);

	if (PQdb(connection) != NULL)
		database_name = allocated(strdup(PQdb(connection)));
	PQfinish(connection);
}

bool
pool_check_database(void)
{
	PGconn *connection = connect_as(NULL, NULL, PQconnectdbParams);
	bool is_usable = false;

	if (PQstatus(connection) != CONNECTION_OK)
		text_log(PQerrorMessage(connection));
	else if (!run_command(connection, "SELECT 'rdf'::pg_catalog.regnamespace"))
		fprintf(stderr, PROGRAM_NAME ": run CREATE EXTENSION sparql_fdw in database \"%s\"\n",
				PQdb(connection));
	else
		is_usable = true;
	PQfinish(connection);
	return is_usable;
}

static void
close_session(Session *session)
{
	PQfinish(session->connection);
	free(session->user);
	free(session->password);
	free(session);
}

static bool
server_is_up(void)
{
	const char *const keywords[] = {"connect_timeout", "dbname", NULL};
	const char *const values[] = {CONNECT_TIMEOUT, options.database, NULL};

	return PQpingParams(keywords, values, true) == PQPING_OK;
}

/* The reason may name roles, hosts and files, so it goes to the log and not to a stranger. */
static bool
fail_to_connect(Request *request, PGconn *connection)
{
	text_log(PQerrorMessage(connection));
	if (request->user != NULL && server_is_up())
		return request_fail(request, MHD_HTTP_UNAUTHORIZED, "could not log in");
	return request_fail(request, MHD_HTTP_SERVICE_UNAVAILABLE, "could not connect to the database");
}

static Session *
open_session(Request *request)
{
	Session *session = allocated(calloc(1, sizeof(Session)));
	PGconn *connection = connect_as(request->user, request->password, PQconnectdbParams);

	session->connection = connection;
	session->expires_at = request_clock() + SESSION_LIFETIME_MS;
	if (request->user != NULL)
	{
		session->user = allocated(strdup(request->user));
		session->password = allocated(strdup(request->password));
	}

	/* The second setting stops our queries if we are killed. */
	if (PQstatus(connection) != CONNECTION_OK ||
		!run_command(connection, "SET default_transaction_read_only = on; "
								 "SET client_connection_check_interval = '1s'"))
		fail_to_connect(request, connection);
	else if (request->user != NULL && !PQconnectionUsedPassword(connection))
	{
		/* Under trust or peer authentication, anyone could claim to be anyone. */
		request_fail(request, MHD_HTTP_UNAUTHORIZED,
					 "could not log in, because PostgreSQL does not check this role's password\n"
					 "HINT: Give it a line with scram-sha-256 in pg_hba.conf.");
	}
	else
		return session;
	close_session(session);
	return NULL;
}

/* Takes the same time wherever the first difference is. */
static bool
same_password(const char *known, const char *given)
{
	size_t length = strlen(known);
	size_t difference = length ^ strlen(given);

	for (size_t i = 0; given[i] != '\0'; i++)
		difference |= (unsigned char) (given[i] ^ known[i % length]);
	return difference == 0;
}

static bool
belongs_to(const Session *session, const Request *request)
{
	if (session->user == NULL || request->user == NULL)
		return session->user == request->user;
	return strcmp(session->user, request->user) == 0 &&
		   same_password(session->password, request->password);
}

/* An idle connection has nothing to say, unless the server has closed it. */
static bool
is_stale(const Session *session)
{
	struct pollfd server = {PQsocket(session->connection), POLLIN, 0};

	return session->expires_at <= request_clock() || poll(&server, 1, 0) != 0;
}

/* The caller holds the lock. */
static void
close_idle_session(Session **link)
{
	Session *session = *link;

	*link = session->next;
	close_session(session);
	session_count--;
}

/*
 * Takes an idle session of the request's user, or else a place for a new one. Returns false if
 * all places are in use. The caller holds the lock.
 */
static bool
claim_place(Request *request)
{
	for (Session **link = &idle_sessions; *link != NULL;)
	{
		if (!belongs_to(*link, request))
			link = &(*link)->next;
		else if (is_stale(*link))
			close_idle_session(link);
		else
		{
			request->session = *link;
			*link = request->session->next;
			return true;
		}
	}
	if (session_count == options.max_connections && idle_sessions != NULL)
		close_idle_session(&idle_sessions);
	if (session_count == options.max_connections)
		return false;
	session_count++;
	return true;
}

static bool
wait_for_place(Request *request)
{
	bool has_place;

	pthread_mutex_lock(&lock);
	while (!(has_place = claim_place(request)) && request_clock() < request->deadline)
	{
		struct timespec soon = {.tv_sec = time(NULL) + 1};

		pthread_cond_timedwait(&place_freed, &lock, &soon);
	}
	pthread_mutex_unlock(&lock);
	return has_place ||
		   request_fail(request, MHD_HTTP_SERVICE_UNAVAILABLE,
						"all connections to the database are busy (--max-connections)");
}

/* Frees a place, leaving in it a session to be used again, or NULL. */
static void
free_place(Session *session)
{
	pthread_mutex_lock(&lock);
	if (session != NULL)
	{
		session->next = idle_sessions;
		idle_sessions = session;
	}
	else
		session_count--;
	pthread_cond_signal(&place_freed);
	pthread_mutex_unlock(&lock);
}

PGconn *
pool_connection(Request *request)
{
	if (request->session == NULL && !wait_for_place(request))
		return NULL;
	if (request->session == NULL && (request->session = open_session(request)) == NULL)
	{
		free_place(NULL);
		return NULL;
	}
	return request->session->connection;
}

void
pool_release(Request *request)
{
	Session *session = request->session;
	PGTransactionStatusType status;

	if (session == NULL)
		return;
	request->session = NULL;
	status = PQtransactionStatus(session->connection);
	if (status == PQTRANS_ACTIVE)
	{
		PGcancel *cancel = PQgetCancel(session->connection);
		char reason[256];

		if (!PQcancel(cancel, reason, sizeof(reason)))
			fprintf(stderr, PROGRAM_NAME ": could not cancel a query: %s", reason);
		PQfreeCancel(cancel);
	}

	/* Closing rolls back, and keeps a late cancel from hitting somebody else's query. */
	if (status != PQTRANS_IDLE)
	{
		close_session(session);
		session = NULL;
	}
	free_place(session);
}

void
pool_close_idle(bool all)
{
	pthread_mutex_lock(&lock);
	for (Session **link = &idle_sessions; *link != NULL;)
	{
		if (all || is_stale(*link))
			close_idle_session(link);
		else
			link = &(*link)->next;
	}
	pthread_mutex_unlock(&lock);
}
