/*
 * reference.c
 *	  The type by which a job refers to a role or a relation: "role ann", "relation public.sales".
 *
 * Like regclass it follows a renaming, and is dumped as a name.  Unlike regclass it takes a name
 * that does not exist.  A restore may create a view after the rows of jobs, or leave out a table
 * or a role, and would otherwise lose every job.
 */
#include "postgres.h"

#include "catalog/namespace.h"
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

/* Stored on disk. */
typedef struct Reference
{
	int32 vl_len_;
	Oid object;						  /* InvalidOid if the text named nothing */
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

	if (list_length(role) == 1)
		return get_role_oid(strVal(linitial(role)), true);
	if (list_length(relation) == 2)
		return RangeVarGetRelid(makeRangeVarFromNameList(relation), NoLock, true);
	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("invalid reference \"%s\"", text),
			errhint("Write \"role name\" or \"relation schema.name\"."));
}

Datum
rdf_reference_in(PG_FUNCTION_ARGS)
{
	const char *text = PG_GETARG_CSTRING(0);
	Size text_size = strlen(text) + 1;
	Reference *reference = palloc(offsetof(Reference, text) + text_size);

	SET_VARSIZE(reference, offsetof(Reference, text) + text_size);
	reference->object = look_up(text);
	memcpy(reference->text, text, text_size);
	PG_RETURN_POINTER(reference);
}

Datum
rdf_reference_out(PG_FUNCTION_ARGS)
{
	const Reference *reference = (Reference *) PG_GETARG_VARLENA_P(0);
	bool is_role = str_starts_with(str_from_cstring(reference->text), STR(ROLE_WORD));
	char *text =
		is_role ? reference_to_role(reference->object) : reference_to_relation(reference->object);

	PG_RETURN_CSTRING(text != NULL ? text : pstrdup(reference->text));
}

Datum
rdf_referent(PG_FUNCTION_ARGS)
{
	PG_RETURN_OID(((Reference *) PG_GETARG_VARLENA_P(0))->object);
}
