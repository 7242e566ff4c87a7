/*
 * access.c
 *	  Checks privileges on the local store.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "store/access.h"

static void
check_privilege(Oid quads, Oid role, AclMode privilege, const char *name)
{
	if (pg_class_aclcheck(quads, role, privilege) != ACLCHECK_OK)
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("permission denied for the local RDF store"),
						errhint("Its owner can allow this with GRANT %s ON rdf.quads TO %s.", name,
								quote_identifier(GetUserNameFromId(role, false)))));
}

void
store_check_access(Oid role, AclMode mode)
{
	Oid quads = get_relname_relid("quads", get_namespace_oid("rdf", false));

	if (!OidIsValid(quads))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
						errmsg("relation \"rdf.quads\" does not exist")));
	if (!OidIsValid(role))
		role = GetUserId();
	if (mode & ACL_SELECT)
		check_privilege(quads, role, ACL_SELECT, "SELECT");
	if (mode & ACL_INSERT)
		check_privilege(quads, role, ACL_INSERT, "INSERT");
	if (mode & ACL_DELETE)
		check_privilege(quads, role, ACL_DELETE, "DELETE");
}
