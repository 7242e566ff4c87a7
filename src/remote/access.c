/*
 * access.c
 *	  Which URLs a user may reach by naming them.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_authid.h"
#include "catalog/pg_foreign_server.h"
#include "foreign/foreign.h"
#include "miscadmin.h"
#include "utils/acl.h"

#include "compat.h"
#include "remote/access.h"
#include "remote/settings.h"

#define ACCESS_HINT                                                                                \
	"Create a foreign server with this endpoint and grant USAGE on it, or have a superuser add "   \
	"the URL to sparql_fdw.allowed_urls."

void
remote_access_check_wrapper(const ForeignServer *server)
{
	const char *wrapper = GetForeignDataWrapper(server->fdwid)->fdwname;

	if (strcmp(wrapper, "sparql_fdw") != 0)
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("server \"%s\" does not belong to sparql_fdw", server->servername),
				errdetail("Its foreign-data wrapper is \"%s\".", wrapper));
}

/* Oldest first. */
static List *
usable_servers(Oid user)
{
	Oid wrapper = get_foreign_data_wrapper_oid("sparql_fdw", false);
	Relation catalog = table_open(ForeignServerRelationId, AccessShareLock);
	SysScanDesc scan = systable_beginscan(catalog, ForeignServerOidIndexId, true, NULL, 0, NULL);
	List *servers = NIL;
	HeapTuple tuple;

	while (HeapTupleIsValid(tuple = systable_getnext(scan)))
	{
		Form_pg_foreign_server form = (Form_pg_foreign_server) GETSTRUCT(tuple);

		if (form->srvfdw == wrapper && remote_access_has_usage(form->oid, user) &&
			remote_server_has_endpoint(form->oid))
			servers = lappend(servers, remote_server_open(form->oid, user, NIL));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return servers;
}

bool
remote_access_has_usage(Oid server, Oid user)
{
	return object_aclcheck(ForeignServerRelationId, server, user, ACL_USAGE) == ACLCHECK_OK;
}

/* NULL if the URL is neither the endpoint of one of the servers nor under an allowed prefix. */
static RemoteServer *
find_by_url(List *servers, const Url *url, Oid user)
{
	const char *text = url_text(url);
	ListCell *cell;

	foreach(cell, servers)
	{
		RemoteServer *server = lfirst(cell);

		if (strcmp(server->endpoint, text) == 0)
			return server;
	}
	foreach(cell, url_split_list(remote_allowed_urls))
	{
		if (url_has_prefix(url, lfirst(cell)))
			return remote_server_for_url(url, user);
	}
	return NULL;
}

static RemoteServer *
find_by_service_option(List *servers, const char *iri)
{
	ListCell *cell;

	foreach(cell, servers)
	{
		RemoteServer *server = lfirst(cell);

		if (server->service != NULL && strcmp(server->service, iri) == 0)
			return server;
	}
	return NULL;
}

static Url
parse_reachable(const char *text)
{
	Url url;
	const char *problem = url_parse(text, &url);

	/* The text is quoted only if it cannot hold a password, and up to where a key might be. */
	if (problem != NULL)
		ereport(ERROR,
				(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				 errmsg("permission denied to reach <%s>: %s",
						strchr(text, '@') == NULL ? pnstrdup(text, strcspn(text, "?")) : "...",
						problem)));
	return url;
}

RemoteServer *
remote_access_service(const char *iri, Oid user)
{
	Oid role = OidIsValid(user) ? user : GetUserId();
	RemoteServer *server = find_by_service_option(usable_servers(role), iri);

	if (server == NULL)
		return remote_access_document(iri, role, true);
	server->checks_redirects = true;
	return server;
}

RemoteServer *
remote_access_document(const char *url, Oid user, bool from_sparql)
{
	Oid role = OidIsValid(user) ? user : GetUserId();
	bool is_privileged = !from_sparql && has_privs_of_role(role, ROLE_PG_READ_SERVER_FILES);
	Url parsed = parse_reachable(url);
	RemoteServer *server = find_by_url(usable_servers(role), &parsed, role);

	if (server == NULL && is_privileged)
		server = remote_server_for_url(&parsed, role);
	if (server == NULL)
		ereport(
			ERROR,
			(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			 errmsg("permission denied to reach <%s>", url_without_query(&parsed)),
			 from_sparql ? 0 : errdetail("Only members of pg_read_server_files may load any URL."),
			 errhint(ACCESS_HINT)));
	server->checks_redirects = !is_privileged;
	return server;
}

bool
remote_access_knows_service(const char *iri, Oid user)
{
	Oid role = OidIsValid(user) ? user : GetUserId();
	List *servers = usable_servers(role);
	Url url;

	return find_by_service_option(servers, iri) != NULL ||
		   (url_parse(iri, &url) == NULL && find_by_url(servers, &url, role) != NULL);
}

void
remote_access_check_redirect(const RemoteServer *server, const Url *url)
{
	if (server->checks_redirects &&
		find_by_url(usable_servers(server->user), url, server->user) == NULL)
		ereport(ERROR,
				(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				 errmsg("permission denied to reach <%s>", url_without_query(url)),
				 errdetail("\"%s\" sent a redirect to it.", server->name), errhint(ACCESS_HINT)));
}
