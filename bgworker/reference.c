/*
 * reference.c
 *	  The type by which a job refers to an object: "role ann", "relation public.sales", "server kg".
 *
 * Like regclass it follows a renaming, and is dumped as a name.  Unlike regclass it takes a name
 * that does not exist.  A restore may create a view after the rows of jobs, or leave out a table
 * or a role, and would otherwise lose every job.
 *
 * pg_upgrade keeps the OIDs of roles and relations, but not those of servers.  So a server is found
 * by its name in any cluster but the one in which the reference was read.
 */
#include "postgres.h"

#include "access/xlog.h"
#include "catalog/namespace.h"
#include "foreign/foreign.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "bgworker/job.h"
#include "bgworker/reference.h"
#include "term/str.h"

#define ROLE_WORD "role "
#define RELATION_WORD "relation "
#define SERVER_WORD "server "

/* Stored on disk. */
typedef struct Reference
{
	int32 vl_len_;
	Oid object;						  /* InvalidOid if the text named nothing */
	uint64 cluster;					  /* its system identifier */
	char text[FLEXIBLE_ARRAY_MEMBER]; /* as it was read, with a terminator */
} Reference;

PG_FUNCTION_INFO_V1(rdf_reference_in);
PG_FUNCTION_INFO_V1(rdf_reference_out);
PG_FUNCTION_INFO_V1(rdf_referent);

char *
reference_to_role(Oid role)
{
	const char *name = GetUserNameFromId(role, true);

	return name != NULL ? psprintf(ROLE_WORD "%s", quote_identifier(name)) : NULL;
}

char *
reference_to_relation(Oid relid)
{
	if (get_rel_name(relid) == NULL)
		return NULL;
	return psprintf(RELATION_WORD "%s", job_relation_name(relid));
}

char *
reference_to_server(Oid server)
{
	const ForeignServer *found = GetForeignServerExtended(server, FSV_MISSING_OK);

	return found != NULL ? psprintf(SERVER_WORD "%s", quote_identifier(found->servername)) : NULL;
}

/* NIL if the text does not start with that word. */
static List *
names_after(const char *text, const char *word)
{
	if (strncmp(text, word, strlen(word)) != 0)
		return NIL;
	return textToQualifiedNameList(cstring_to_text(text + strlen(word)));
}

static Oid
look_up(const char *text)
{
	List *role = names_after(text, ROLE_WORD);
	List *relation = names_after(text, RELATION_WORD);
	List *server = names_after(text, SERVER_WORD);

	if (list_length(role) == 1)
		return get_role_oid(strVal(linitial(role)), true);
	if (list_length(relation) == 2)
		return RangeVarGetRelid(makeRangeVarFromNameList(relation), NoLock, true);
	if (list_length(server) == 1)
		return get_foreign_server_oid(strVal(linitial(server)), true);
	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("invalid reference \"%s\"", text),
			errhint("Write \"role name\", \"relation schema.name\" or \"server name\"."));
}

static bool
is_kind(const Reference *reference, const char *word)
{
	return str_starts_with(str_from_cstring(reference->text), str_from_cstring(word));
}

static Oid
referent(const Reference *reference)
{
	if (is_kind(reference, SERVER_WORD) && OidIsValid(reference->object) &&
		reference->cluster != GetSystemIdentifier())
		return look_up(reference->text);
	return reference->object;
}

Datum
rdf_reference_in(PG_FUNCTION_ARGS)
{
	const char *text = PG_GETARG_CSTRING(0);
	Size text_size = strlen(text) + 1;
	Reference *reference = palloc(offsetof(Reference, text) + text_size);

	SET_VARSIZE(reference, offsetof(Reference, text) + text_size);
	reference->object = look_up(text);
	reference->cluster = GetSystemIdentifier();
	memcpy(reference->text, text, text_size);
	PG_RETURN_POINTER(reference);
}

Datum
rdf_reference_out(PG_FUNCTION_ARGS)
{
	const Reference *reference = (Reference *) PG_GETARG_VARLENA_P(0);
	Oid object = referent(reference);
	char *text = is_kind(reference, ROLE_WORD)	 ? reference_to_role(object) :
				 is_kind(reference, SERVER_WORD) ? reference_to_server(object) :
												   reference_to_relation(object);

	PG_RETURN_CSTRING(text != NULL ? text : pstrdup(reference->text));
}

Datum
rdf_referent(PG_FUNCTION_ARGS)
{
	PG_RETURN_OID(referent((Reference *) PG_GETARG_VARLENA_P(0)));
}
