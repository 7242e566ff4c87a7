/*
 * access.h
 *	  Who may use the local store.  The privileges on rdf.quads stand for all of it.
 */
#ifndef STORE_ACCESS_H
#define STORE_ACCESS_H

#include "nodes/parsenodes.h"

/*
 * Raises an error unless the role (InvalidOid for the current user) has every privilege in
 * "mode", a mask of ACL_SELECT, ACL_INSERT and ACL_DELETE.
 */
extern void store_check_access(Oid role, AclMode mode);

#endif
